#include "factors/edge.hpp"

#include <algorithm>
#include <cmath>

namespace dualmatch {
namespace {

double dense_steps(Index rows, Index columns) {
  return static_cast<double>(rows) * static_cast<double>(padded(columns)) / kLanes;
}

// An estimate: slices are about 70% full, and much less where there are few cells.
double slices(Index rows, Index columns, std::size_t n_cells) {
  const auto cells = static_cast<double>(n_cells);
  const double groups = static_cast<double>(padded(std::max(rows, columns))) / kLanes;
  return std::min(cells, (cells / (0.7 * kLanes)) + groups);
}

// Whether a transposed copy saves more than it costs, which is seldom where memory is the limit.
bool is_small(Index rows, Index columns, bool narrow) {
  return padded(std::max(rows, columns)) <= (narrow ? kSmallWidth - kLanes : kSmallWidth);
}

// Times, in steps of a dense table.
constexpr double kStepsForZeroCells = 20;
constexpr double kStepsForSlice = 2.2;
constexpr double kStepOfSmallOrNarrow = 0.6;

bool is_dense(Index rows, Index columns, std::size_t n_cells, bool narrow) {
  if (n_cells == 0) return false;
  const double step = narrow || is_small(rows, columns, narrow) ? kStepOfSmallOrNarrow : 1.0;
  return std::max(rows, columns) > SparseTable::kMostStates ||
         step * dense_steps(rows, columns) <
             kStepsForZeroCells + (kStepsForSlice * slices(rows, columns, n_cells));
}

bool fits_float(const Cell& cell) {
  const double magnitude = std::abs(cell.cost);
  return (magnitude > 1e-30 && magnitude < 1e30) || magnitude == kInfinity;
}

// The conversion moves a value by 2^-24 of itself at most.
float rounded_down(double cost) {
  return static_cast<float>(std::min(cost * (1.0 - 0x1.01p-24), cost * (1.0 + 0x1.01p-24)));
}

}  // namespace

EdgeFactor::EdgeFactor(StateLabels rows, StateLabels columns, Span<const Cell> cells,
                       EdgeStore& store)
    : store_(&store), sizes_{rows.size, columns.size}, labels_{rows.labels, columns.labels} {
  if (is_dense(rows.size, columns.size, cells.size(), store.narrow)) {
    const bool narrow = store.narrow && std::all_of(cells.begin(), cells.end(), fits_float);
    storage_ = narrow ? Storage::kNarrow : Storage::kDense;
    store_dense(cells, kColumns, narrow);
    if (is_small(rows.size, columns.size, narrow)) store_dense(cells, kRows, narrow);
    return;
  }
  sparse_[kRows] = {cells, {&Cell::column, &Cell::row, columns.size, rows.size}, store};
  sparse_[kColumns] = {cells, {&Cell::row, &Cell::column, rows.size, columns.size}, store};
}

void EdgeFactor::store_dense(Span<const Cell> cells, Index target, bool narrow) {
  const std::size_t rows = sizes_[1 - target];
  const std::size_t stride = sizes_[target];
  const std::size_t n_values = ((rows + (rows % 2) - 1) * stride) + padded(stride);
  auto* table = store_->dense_arenas[target].allocate<double>(n_values);
  write_zero_table(target, stride, table);
  std::fill(table + (rows * stride), table + n_values, kInfinity);
  const std::size_t row_step = target == kColumns ? stride : 1;
  const std::size_t column_step = target == kColumns ? 1 : stride;
  for (const Cell& cell : cells) {
    table[(cell.row * row_step) + (cell.column * column_step)] = cell.cost;
  }
  tables_[target] = table;
  if (!narrow) return;
  auto* narrow_table = store_->narrow_arenas[target].allocate<float>(n_values);
  std::transform(table, table + n_values, narrow_table, rounded_down);
  narrow_tables_[target] = narrow_table;
}

void EdgeFactor::tie_to_cells(Ports ports, Index target) const {
  const MessageKernels& kernels = *store_->kernels;
  const Port& rows = ports[kRows];
  const Port& columns = ports[kColumns];
  const std::size_t width = padded(columns.size);
  if (target == kCells) {
    kernels.outer_sum(rows.costs, rows.size, columns.costs, width, ports[kCells].costs);
    return;
  }
  const auto minima = target == kRows ? kernels.dense.row_minima : kernels.dense.column_minima;
  minima({ports[kCells].costs, rows.size, static_cast<Index>(width)}, ports[1 - target].costs,
         ports[target].costs);
}

double EdgeFactor::bytes(Index rows, Index columns, std::size_t n_cells) {
  constexpr double kBookkeeping = 320;
  constexpr double kBytesInStep = kLanes * sizeof(double);
  const double messages = static_cast<double>(padded(rows) + padded(columns)) * sizeof(double);
  if (is_dense(rows, columns, n_cells, true)) {
    return kBookkeeping + messages +
           ((is_small(rows, columns, false) ? 3.0 : 1.5) * kBytesInStep *
            dense_steps(rows, columns));
  }
  // In each direction, a slice with its indices and its part in the lists of positive cells.
  const double table = 2 * 1.75 * kBytesInStep * slices(rows, columns, n_cells);
  return kBookkeeping + (n_cells > 0 ? 1.5 * messages : messages) + table;
}

void EdgeFactor::write_zero_table(Index target, std::size_t stride, double* table) const {
  const Index n_columns = sizes_[target];
  const double* labels = labels_[target];
  for (Index r = 0; r < sizes_[1 - target]; ++r, table += stride) {
    const double label = labels_[1 - target][r];
    for (Index c = 0; c < n_columns; ++c) table[c] = labels[c] == label ? kInfinity : 0.0;
    std::fill(table + n_columns, table + stride, kInfinity);
  }
}

void EdgeFactor::write_table(double* table) const {
  const std::size_t width = padded(sizes_[kColumns]);
  write_zero_table(kColumns, width, table);
  if (tables_[kColumns] == nullptr) {
    sparse_[kColumns].write_cells(sizes_[kRows], width, table);
    return;
  }
  const std::size_t stride = sizes_[kColumns];
  for (Index r = 0; r < sizes_[kRows]; ++r) {
    std::copy_n(tables_[kColumns] + (r * stride), stride, table + (r * width));
  }
}

}  // namespace dualmatch
