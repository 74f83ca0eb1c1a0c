// The edge factor: the pair costs of two nodes, with equal labels forbidden.
//
// Its message is the min-marginal m[s] = min over t of cost(s, t) + sent[t]. A dense table costs
// rows * columns / kLanes steps. A sparse one costs its non-zeros plus its states: all zero cells
// together offer only the least sent[t], or the next where that cell is positive or forbidden. An
// edge that only forbids equal labels is a sparse table with no cells.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "dualmatch/factor_graph.hpp"
#include "factors/arena.hpp"
#include "kernels/message_kernels.hpp"

namespace dualmatch {

// A node's states: for each, padded, a number that only states with equal labels share. The last
// state is "no label", and has no pair costs.
struct StateLabels {
  const double* labels;
  Index size;
};

// What all edges of a graph share.
struct EdgeStore {
  const MessageKernels* kernels = &message_kernels(select_isa());
  Arena arena;
  std::vector<double> costs;  // scratch
  std::vector<Index> states;  // scratch
};

class EdgeFactor {
 public:
  enum Ends : std::uint8_t { kRows, kColumns, kCells };

  // `cells` are the non-zero costs, in order of row. The store must outlive the edge.
  EdgeFactor(StateLabels rows, StateLabels columns, Span<const Cell> cells, EdgeStore& store);

  // An upper estimate of the memory for the table and the two messages.
  static double bytes(Index rows, Index columns, std::size_t n_cells);

  // The pair costs, in rows that are padded with infinity.
  void write_table(double* table) const;

  // Hands the table over to a node with one state for each cell, which triplets can share. That
  // node becomes the port kCells, and the factor only ties it to the other two.
  void give_up_table() { storage_ = Storage::kInCellNode; }

  void min_marginal(Ports ports, Index target) const {
    const Port& rows = ports[kRows];
    const Port& columns = ports[kColumns];
    if (storage_ == Storage::kSparse) {
      sparse_min_marginal(ports[1 - target], ports[target], target);
      return;
    }
    const MessageKernels& kernels = *store_->kernels;
    const std::size_t width = padded(columns.size);
    const double* table = storage_ == Storage::kDense ? table_ : ports[kCells].costs;
    if (target == kRows) {
      kernels.row_minima(table, rows.size, width, columns.costs, rows.costs);
    } else if (target == kColumns) {
      kernels.column_minima(table, rows.size, width, rows.costs, columns.costs);
    } else {
      kernels.outer_sum(rows.costs, rows.size, columns.costs, width, ports[kCells].costs);
    }
  }

 private:
  enum class Storage : std::uint8_t { kSparse, kDense, kInCellNode };

  void store_sparse(Span<const Cell> cells);
  void index_raised_cells();
  void sparse_min_marginal(const Port& from, const Port& to, Index target) const;
  void pass_over_raised_cells(const Port& from, const Port& to, Index target) const;

  EdgeStore* store_;
  const double* labels_[2];  // NOLINT(*-avoid-c-arrays): by end
  Index sizes_[2];           // NOLINT(*-avoid-c-arrays)
  Storage storage_;
  Index n_cells_ = 0;
  const Cell* cells_ = nullptr;
  const double* table_ = nullptr;
  // Where a sparse table has positive cells: for each row and then each column, where its list
  // starts in this same array; and the lists, ascending, of the states that it meets in them.
  const Index* raised_ = nullptr;
};

}  // namespace dualmatch
