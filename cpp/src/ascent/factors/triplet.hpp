// The triplet factor of three nodes u < v < w. Its ports are the cell nodes of the edges uv, uw and
// vw, and its own costs are sparse: none at all where it only tightens.
//
// Its message to uv is m[s][t] = min over r of cost(s, t, r) + sent_uw[s][r] + sent_vw[t][r]: one
// (min, +) matrix product of |u| |v| |w| / kLanes steps, and a correction for each own cost.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "dualmatch/factor.hpp"
#include "kernels/messages/kernels.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

// What all triplets of a graph share.
struct TripletStore {
  const MessageKernels* kernels;
  Pacer pacer;
  std::vector<double> scratch;
};

class TripletFactor {
 public:
  using States = std::array<Index, 3>;

  struct Term {
    States states;
    double cost;
  };

  // The store must outlive the factor.
  TripletFactor(States sizes, const std::vector<Term>& terms, TripletStore& store);

  // An estimate of the memory for the three messages and the terms.
  static double bytes(States sizes, std::size_t n_terms);

  // May throw Expired.
  void min_marginal(Ports ports, Index target) const;

 private:
  std::array<StridedTable, 2> sources(Ports ports, Index target) const;
  void apply_terms(Ports ports, Index target) const;

  States sizes_;
  // For each port, the terms as (row, column, third state) of its table, in that order.
  std::array<std::vector<Term>, 3> terms_;
  TripletStore* store_;
};

}  // namespace dualmatch
