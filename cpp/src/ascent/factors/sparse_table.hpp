// The pair costs of an edge where most are zero, as one of its ends receives them.
//
// The min-marginal m[s] = min over t of cost(s, t) + sent[t] costs the non-zeros plus the states.
// All zero cells of s together offer only the least sent[t], or the next where the labels are equal
// or that cell is positive. With no cells at all it only forbids equal labels, and stores nothing.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "ascent/factors/arena.hpp"
#include "kernels/messages/kernels.hpp"

namespace dualmatch {

// A cost other than zero.
struct Cell {
  Index row;
  Index column;
  double cost;
};

// What all edges of a graph share.
struct EdgeStore {
  const MessageKernels* kernels = &message_kernels(select_isa());
  // Whether dense edges keep narrow tables as well, for FactorGraph::set_narrow.
  bool narrow = false;
  Arena arena;
  // By receiving end, so that the tables that one sweep reads lie side by side.
  std::array<Arena, 2> dense_arenas;
  std::array<Arena, 2> narrow_arenas;
  std::vector<double> costs;  // scratch
  std::vector<Index> states;  // scratch
};

class SparseTable {
 public:
  static constexpr Index kMostStates = 1 << 15;

  // Which member of a Cell is the state of the sender, and which that of the receiver.
  struct Axes {
    Index Cell::* from;
    Index Cell::* to;
    Index n_from;
    Index n_to;
  };

  SparseTable() = default;

  SparseTable(Span<const Cell> cells, const Axes& axes, EdgeStore& store);

  void min_marginal(const EdgeEnd& from, const EdgeEnd& to, EdgeStore& store) const {
    store.kernels->other_label_minima(from, to);
    if (raised_ != nullptr) pass_over_raised_cells(from, to, store);
    if (slices_.costs != nullptr) store.kernels->sliced_minima(slices_, from, to);
  }

  // Writes the cells to a table with a padded row for each state of the sender.
  void write_cells(Index n_from, std::size_t width, double* table) const;

 private:
  void slice(Span<const Cell> cells, const Axes& axes, EdgeStore& store);
  void list_raised_cells(Span<const Cell> cells, const Axes& axes, EdgeStore& store);
  void pass_over_raised_cells(const EdgeEnd& from, const EdgeEnd& to, EdgeStore& store) const;

  Slices slices_{nullptr, nullptr};
  // Where there are positive cells: for each padded state of the sender, where its list starts in
  // this same array; and the lists, ascending, of the receiver's states that it meets in them.
  const Index* raised_ = nullptr;
};

}  // namespace dualmatch
