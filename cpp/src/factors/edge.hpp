// The edge factor: the pair costs of two nodes, with equal labels forbidden.
//
// Its message is the min-marginal m[s] = min over t of cost(s, t) + sent[t]. That takes
// rows * columns / kLanes steps in a dense table; each edge takes a sparse one where it is faster.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "dualmatch/factor.hpp"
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

  // The costs at one end for a state of the other, or null where they do not stand in a row.
  const double* costs_given(Index target, Index state) const {
    if (storage_ == Storage::kInCellNode || tables_[target] == nullptr) return nullptr;
    return tables_[target] + (static_cast<std::size_t>(state) * sizes_[target]);
  }

  void min_marginal(Ports ports, Index target) const {
    if (storage_ == Storage::kNarrow && store_->narrow) {
      scan(store_->kernels->narrow, narrow_tables_, ports, target);
    } else if (storage_ == Storage::kNarrow || storage_ == Storage::kDense) {
      scan(store_->kernels->dense, tables_, ports, target);
    } else if (storage_ == Storage::kSparse) {
      const auto end = [&](Index k) {
        return EdgeEnd{ports[k].costs, labels_[k], padded(ports[k].size)};
      };
      sparse_[target].min_marginal(end(1 - target), end(target), *store_);
    } else {
      tie_to_cells(ports, target);
    }
  }

 private:
  enum class Storage : std::uint8_t { kSparse, kDense, kNarrow, kInCellNode };

  // By receiving end, a table with a row for each state of the other. That of kRows is the
  // transpose, which only a small edge keeps.
  template <class Real>
  using Tables = std::array<const Real*, 2>;

  template <class Real>
  static void scan(const DenseKernels<Real>& kernels, const Tables<Real>& tables, Ports ports,
                   Index target) {
    const Port& from = ports[1 - target];
    const Port& to = ports[target];
    if (tables[kRows] != nullptr) {
      kernels.small_minima[static_cast<std::size_t>(to.size - 1) / kLanes](
          {tables[target], from.size, to.size}, from.costs, to.costs);
    } else if (target == kRows) {
      kernels.row_minima({tables[kColumns], to.size, from.size}, from.costs, to.costs);
    } else {
      kernels.column_minima({tables[kColumns], from.size, to.size}, from.costs, to.costs);
    }
  }

  void tie_to_cells(Ports ports, Index target) const;
  void store_dense(Span<const Cell> cells, Index target, bool narrow);
  void write_zero_table(Index target, std::size_t stride, double* table) const;

  EdgeStore* store_;
  Storage storage_ = Storage::kSparse;
  Tables<float> narrow_tables_{};
  Tables<double> tables_{};
  std::array<Index, 2> sizes_;  // these three are by end
  std::array<const double*, 2> labels_;
  std::array<SparseTable, 2> sparse_;
};

}  // namespace dualmatch
