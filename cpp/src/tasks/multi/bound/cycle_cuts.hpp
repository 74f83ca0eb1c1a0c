// Cycle cuts x(S,b) + x(b,T) - x(S,T) <= 1, for a point b and sets of points S and T of two other
// objects (Swoboda et al., CVPR 2019), and their multipliers.
//
// A cut's multiplier is added to the costs of its first two sums' assignments, which are its arms,
// and taken off those of the third, its base, and off the bound. No consistent solution then costs
// more than it did, so the sum of the pairs' bounds stays a bound.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "tasks/multi/bound/pair_graph.hpp"

namespace dualmatch::multi_bound {

struct Cut {
  std::uint32_t begin;  // its arms' places in the list of members, up to those of its base
  std::uint32_t middle;
  std::uint32_t end;
  int idle_epochs = 0;
  std::uint64_t key = 0;  // a hash of its arms, which settle its base
  double multiplier = 0.0;
};

// Cuts in a row.
struct CutList {
  // Appends a cut of another list.
  void copy(const Cut& cut, const CutList& from);

  std::vector<Cut> cuts;
  std::vector<Index> members;  // the assignments, as the pair graph numbers them
};

class CycleCuts {
 public:
  // The graph must outlive this.
  explicit CycleCuts(const PairGraph& graph) : graph_(&graph), shifts_(graph.n_assignments()) {}

  const CutList& list() const { return list_; }
  bool has(std::uint64_t key) const { return keys_[place(key)] == key; }

  // Drops the cuts that have had no multiplier for two epochs, and adds those that are new.
  void revise(const std::vector<CutList>& found, Pacer& pacer);

  // Not negative. After a round of these, settle() brings the rest up to date.
  void set_multiplier(std::size_t cut, double value) { list_.cuts[cut].multiplier = value; }
  void settle(Pacer& pacer);

  // The costs of a pair's states under the multipliers, rounded down.
  std::vector<double> state_costs(std::size_t pair) const;
  // What the multipliers add to the bound, rounded down.
  double constant() const { return constant_; }

 private:
  struct Shift {
    double sum = 0.0;
    double error = 0.0;  // the sum of the magnitudes of the partial sums
  };

  std::size_t place(std::uint64_t key) const;

  const PairGraph* graph_;
  CutList list_;
  std::vector<std::uint64_t> keys_{0};  // a hash table, at most half full; 0 is free
  std::vector<Shift> shifts_;           // for each assignment
  double constant_ = 0.0;
};

}  // namespace dualmatch::multi_bound
