// The form in which an edge keeps its costs, and the full and short tables of detail/table.hpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "ascent/factors/store.hpp"
#include "dualmatch/factors/edge.hpp"

namespace dualmatch {

// A node's states: for each, padded, a number that only states with equal labels share. The last
// state is "no label", and has no pair costs.
struct detail::StateLabels {
  const double* labels;
  Index size;
};

using detail::StateLabels;
using Cell = EdgeFactor::Cell;

// An edge's ports.
enum EdgePort : std::uint8_t { kRows, kColumns, kCells };

// The states of an edge's cell node: its cells, in padded rows.
inline Index count_cells(Index rows, Index columns) {
  return static_cast<Index>(rows * padded(columns));
}

// Copies a node's labels to the store. `no_label` is negative, and differs from its neighbours'.
template <class LabelOf>
StateLabels keep_labels(Index size, const LabelOf& label_of, double no_label, FactorStore& store) {
  auto* labels = store.arena.allocate<double>(padded(size), kLanes * sizeof(double));
  for (std::size_t s = 0; s < padded(size); ++s) {
    labels[s] = static_cast<Index>(s) < size - 1 ? label_of(s) : no_label;
  }
  return {labels, size};
}

// Whether tables are faster than a SparseTable.
bool takes_tables(Index rows, Index columns, std::size_t n_cells, bool narrow, bool shortened);

// An estimate of the memory for an edge's costs and its two messages, in a large graph.
double edge_bytes(Index rows, Index columns, std::size_t n_cells);

// By receiving end. That for kColumns is always there in double precision.
std::array<detail::Table, 2> make_tables(const std::array<StateLabels, 2>& ends,
                                         Span<const Cell> cells, FactorStore& store);

// Writes the costs in padded rows, from the table for kColumns. With no table, all are 0 but where
// the labels are equal.
void write_rows(const std::array<StateLabels, 2>& ends, const detail::Table& table, double* rows);

}  // namespace dualmatch
