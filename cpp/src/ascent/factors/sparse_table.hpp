// The pair costs of an edge where most are zero, as one of its ends receives them.
//
// The min-marginal m[s] = min over t of cost(s, t) + sent[t] costs the non-zeros plus the states.
// All zero cells of s together offer only the least sent[t], or the next where the labels are equal
// or that cell is positive.
#pragma once

#include <cstddef>

#include "ascent/factors/edge_tables.hpp"

namespace dualmatch {

class detail::SparseTable {
 public:
  static constexpr Index kMostStates = 1 << 15;

  // Which member of a Cell is the state of the sender, and which that of the receiver.
  struct Axes {
    Index Cell::* from;
    Index Cell::* to;
    Index n_from;
    Index n_to;
  };

  SparseTable(Span<const Cell> cells, const Axes& axes, FactorStore& store);

  // Turns the min-marginal of an edge with no cells, which `to` holds, into this edge's.
  void correct(const EdgeEnd& from, const EdgeEnd& to, FactorStore& store) const {
    if (raised_ != nullptr) pass_over_raised_cells(from, to, store);
    store.kernels->sliced_minima(slices_, from, to);
  }

  // Writes the cells to a table with a padded row for each state of the sender.
  void write_cells(Index n_from, std::size_t width, double* table) const;

 private:
  void slice(Span<const Cell> cells, const Axes& axes, FactorStore& store);
  void list_raised_cells(Span<const Cell> cells, const Axes& axes, FactorStore& store);
  void pass_over_raised_cells(const EdgeEnd& from, const EdgeEnd& to, FactorStore& store) const;

  Slices slices_{nullptr, nullptr};
  // Where there are positive cells: for each padded state of the sender, where its list starts in
  // this same array; and the lists, ascending, of the receiver's states that it meets in them.
  const Index* raised_ = nullptr;
};

using detail::SparseTable;

}  // namespace dualmatch
