// The costs of edit operations, in units that suit the solvers.
//
// Where the costs have a common step, such as 0.275, that is the unit. All costs are then whole
// numbers, and no sum of them is rounded. Otherwise the unit is a power of two.
#pragma once

#include <cstddef>
#include <vector>

#include "dualmatch/types.hpp"

namespace dualmatch::edit {

// The costs of nodes, or of edges. Those of one kind cost the same, and the source graphs number
// their kinds apart from the targets. No cost is negative or NaN, and infinity forbids.
struct ItemCosts {
  double substitution(Index from, Index to) const {
    if (table.empty()) return source_class[from] == target_class[to] ? 0.0 : mismatch;
    return table[(static_cast<std::size_t>(from) * insertion.size()) + to];
  }

  std::vector<double> deletion;   // for each kind of the sources
  std::vector<double> insertion;  // for each kind of the targets
  // Substitutions are given either by this, source kind after source kind, or by the rest.
  std::vector<double> table;
  std::vector<Index> source_class;
  std::vector<Index> target_class;
  double mismatch = 0.0;  // between classes; with a table, Costs makes it the least such cost
};

class Costs {
 public:
  // No pair of graphs has more than `most_items` nodes and edges together.
  Costs(ItemCosts nodes, ItemCosts edges, std::size_t most_items);

  // In units. A deletion or an insertion that is forbidden costs more than ceiling().
  const ItemCosts& nodes() const { return nodes_; }
  const ItemCosts& edges() const { return edges_; }

  // No path without a forbidden operation costs more. Infinite where that need not be told.
  double ceiling() const { return ceiling_; }

  // Of the costs above 0.
  double smallest() const { return smallest_; }

  // The most that rounding can have added to a bound whose parts add up to this magnitude.
  double margin(double magnitude) const;
  bool are_whole() const { return are_whole_; }

  // The most that a path may cost, in units, under the caller's limit.
  double cutoff(double upper_bound) const;
  // From units to the caller's; infinite above ceiling().
  double value(double units) const;

 private:
  template <class Visit>
  void for_each_list(const Visit& visit);
  bool has_bans() const;
  void choose_unit(double most_items);
  void replace_bans(double most_items);

  ItemCosts nodes_;
  ItemCosts edges_;
  // The unit is their quotient, so that 236 steps of 0.275 come to 64.9 as it is written.
  double numerator_ = 1.0;
  double denominator_ = 1.0;
  double smallest_ = 1.0;
  bool are_whole_ = true;
  double ceiling_ = kInfinity;
};

}  // namespace dualmatch::edit
