// The edge factor: the pair costs of two nodes, with equal labels forbidden.
//
// Its message is the min-marginal m[s] = min over t of cost(s, t) + sent[t]. That takes
// rows * columns / kLanes steps in a dense table; each edge takes a sparse one where it is faster.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "ascent/factors/sparse_table.hpp"
#include "dualmatch/detail/table.hpp"
#include "dualmatch/factor.hpp"

namespace dualmatch {

// A node's states: for each, padded, a number that only states with equal labels share. The last
// state is "no label", and has no pair costs.
struct StateLabels {
  const double* labels;
  Index size;
};

class EdgeFactor : public detail::TabulatedFactor {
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

  detail::Table table(Index target) const {
    return storage_ == Storage::kDense ? tables_[target] : detail::Table{};
  }

  void min_marginal(Ports ports, Index target) const {
    if (storage_ == Storage::kDense) {
      scan(ports, target);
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
  enum class Storage : std::uint8_t { kSparse, kDense, kInCellNode };

  void scan(Ports ports, Index target) const;
  void tie_to_cells(Ports ports, Index target) const;
  template <class Real>
  const Real* store_dense(Span<const Cell> cells, Index target, Arena& arena) const;
  template <class Real>
  void write_zero_table(Index target, std::size_t stride, Real* table) const;

  EdgeStore* store_;
  Storage storage_ = Storage::kSparse;
  // These are by receiving end. Only a small edge has an exact table for kRows.
  std::array<detail::Table, 2> tables_{};
  std::array<Index, 2> sizes_;
  std::array<const double*, 2> labels_;
  std::array<SparseTable, 2> sparse_;
};

}  // namespace dualmatch
