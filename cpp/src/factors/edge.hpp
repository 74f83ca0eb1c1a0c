// The edge factor: the pair costs of two nodes, with equal labels forbidden.
//
// Its message is the min-marginal m[s] = min over t of cost(s, t) + sent[t]. That takes
// rows * columns / kLanes steps in a dense table; each edge takes a sparse one where it is faster.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "dualmatch/factor_graph.hpp"
#include "factors/sparse_table.hpp"

namespace dualmatch {

// A node's states: for each, padded, a number that only states with equal labels share. The last
// state is "no label", and has no pair costs.
struct StateLabels {
  const double* labels;
  Index size;
};

class EdgeFactor {
 public:
  enum Ends : std::uint8_t { kRows, kColumns, kCells };

  // The store must outlive the edge.
  EdgeFactor(StateLabels rows, StateLabels columns, Span<const Cell> cells, EdgeStore& store);

  // An estimate of the memory for the table and the two messages.
  static double bytes(Index rows, Index columns, std::size_t n_cells);

  // The pair costs, in rows that are padded with infinity.
  void write_table(double* table) const;

  // Hands the table over to a node with one state for each cell, which triplets can share. That
  // node becomes the port kCells, and the factor only ties it to the other two.
  void give_up_table() { storage_ = Storage::kInCellNode; }

  void min_marginal(Ports ports, Index target) const {
    const MessageKernels& kernels = *store_->kernels;
    const Port& rows = ports[kRows];
    const Port& columns = ports[kColumns];
    const auto scan = [&](const auto& loops, const auto* table, Index stride) {
      const auto minima = target == kRows ? loops.row_minima : loops.column_minima;
      minima({table, rows.size, stride}, ports[1 - target].costs, ports[target].costs);
    };
    const auto end = [&](Index k) {
      return EdgeEnd{ports[k].costs, labels_[k], padded(ports[k].size)};
    };
    if (storage_ == Storage::kSparse) {
      sparse_[target].min_marginal(end(1 - target), end(target), *store_);
    } else if (storage_ == Storage::kNarrow && store_->narrow) {
      scan(kernels.narrow, narrow_table_, columns.size);
    } else if (storage_ != Storage::kInCellNode) {
      scan(kernels.dense, table_, columns.size);
    } else if (target != kCells) {
      scan(kernels.dense, ports[kCells].costs, static_cast<Index>(padded(columns.size)));
    } else {
      kernels.outer_sum(rows.costs, rows.size, columns.costs, padded(columns.size),
                        ports[kCells].costs);
    }
  }

 private:
  enum class Storage : std::uint8_t { kSparse, kDense, kNarrow, kInCellNode };

  void store_dense(Span<const Cell> cells);
  void write_zero_table(std::size_t stride, double* table) const;

  EdgeStore* store_;
  const double* table_ = nullptr;
  const float* narrow_table_ = nullptr;
  Storage storage_ = Storage::kSparse;
  std::array<Index, 2> sizes_;  // these three are by end
  std::array<const double*, 2> labels_;
  std::array<SparseTable, 2> sparse_;
};

}  // namespace dualmatch
