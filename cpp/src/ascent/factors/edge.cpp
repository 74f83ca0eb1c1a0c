#include "ascent/factors/edge.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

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

// Whether an exact transposed copy saves more than it costs.
bool is_small(Index rows, Index columns) { return padded(std::max(rows, columns)) <= 3 * kLanes; }

// Times, in steps of a dense table.
constexpr double kStepsForZeroCells = 20;
constexpr double kStepsForSlice = 2.2;
constexpr double kSmallStep = 0.6;
constexpr double kNarrowStep = 0.45;

bool is_dense(Index rows, Index columns, std::size_t n_cells, bool narrow) {
  if (n_cells == 0) return false;
  const double exact_step = is_small(rows, columns) ? kSmallStep : 1.0;
  const double step = narrow ? kNarrowStep : exact_step;
  return std::max(rows, columns) > SparseTable::kMostStates ||
         step * dense_steps(rows, columns) <
             kStepsForZeroCells + (kStepsForSlice * slices(rows, columns, n_cells));
}

bool fits_float(const Cell& cell) {
  const double magnitude = std::abs(cell.cost);
  return (magnitude > 1e-30 && magnitude < kLargestNarrow) || magnitude == kInfinity;
}

template <class Real>
Real entry(double cost) {
  if constexpr (std::is_same_v<Real, double>) return cost;
  constexpr double kMargin = kNarrowError + 0x1p-24;  // the second is the conversion's own error
  return static_cast<float>(std::min(cost * (1.0 - kMargin), cost * (1.0 + kMargin)));
}

}  // namespace

EdgeFactor::EdgeFactor(StateLabels rows, StateLabels columns, Span<const Cell> cells,
                       EdgeStore& store)
    : store_(&store), sizes_{rows.size, columns.size}, labels_{rows.labels, columns.labels} {
  if (is_dense(rows.size, columns.size, cells.size(), store.narrow)) {
    storage_ = Storage::kDense;
    const bool narrow = store.narrow && std::all_of(cells.begin(), cells.end(), fits_float);
    for (const Index end : {kRows, kColumns}) {
      if (narrow) tables_[end].narrow = store_dense<float>(cells, end, store.narrow_arenas[end]);
      if (end == kRows && (narrow || !is_small(rows.size, columns.size))) continue;
      tables_[end].exact = store_dense<double>(cells, end, store.dense_arenas[end]);
    }
    return;
  }
  sparse_[kRows] = {cells, {&Cell::column, &Cell::row, columns.size, rows.size}, store};
  sparse_[kColumns] = {cells, {&Cell::row, &Cell::column, rows.size, columns.size}, store};
}

template <class Real>
const Real* EdgeFactor::store_dense(Span<const Cell> cells, Index target, Arena& arena) const {
  const std::size_t rows = sizes_[1 - target];
  const std::size_t stride = sizes_[target];
  const std::size_t n_values = ((rows - 1) * stride) + padded(stride);
  auto* table = arena.allocate<Real>(n_values);
  write_zero_table(target, stride, table);
  std::fill(table + (rows * stride), table + n_values, static_cast<Real>(kInfinity));
  const std::size_t row_step = target == kColumns ? stride : 1;
  const std::size_t column_step = target == kColumns ? 1 : stride;
  for (const Cell& cell : cells) {
    table[(cell.row * row_step) + (cell.column * column_step)] = entry<Real>(cell.cost);
  }
  return table;
}

void EdgeFactor::scan(Ports ports, Index target) const {
  const auto minima =
      target == kRows ? store_->kernels->row_minima : store_->kernels->column_minima;
  minima({tables_[kColumns].exact, sizes_[kRows], sizes_[kColumns]}, ports[1 - target].costs,
         ports[target].costs);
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
  const auto minima = target == kRows ? kernels.row_minima : kernels.column_minima;
  minima({ports[kCells].costs, rows.size, static_cast<Index>(width)}, ports[1 - target].costs,
         ports[target].costs);
}

double EdgeFactor::bytes(Index rows, Index columns, std::size_t n_cells) {
  constexpr double kBookkeeping = 384;
  constexpr double kBytesInStep = kLanes * sizeof(double);
  const double messages = static_cast<double>(padded(rows) + padded(columns)) * sizeof(double);
  if (is_dense(rows, columns, n_cells, true)) {
    return kBookkeeping + messages +
           ((is_small(rows, columns) ? 3.0 : 2.0) * kBytesInStep * dense_steps(rows, columns));
  }
  // In each direction, a slice with its indices and its part in the lists of positive cells.
  const double table = 2 * 1.75 * kBytesInStep * slices(rows, columns, n_cells);
  return kBookkeeping + (n_cells > 0 ? 1.5 * messages : messages) + table;
}

template <class Real>
void EdgeFactor::write_zero_table(Index target, std::size_t stride, Real* table) const {
  constexpr auto kForbidden = static_cast<Real>(kInfinity);
  const Index n_columns = sizes_[target];
  const double* labels = labels_[target];
  for (Index r = 0; r < sizes_[1 - target]; ++r, table += stride) {
    const double label = labels_[1 - target][r];
    for (Index c = 0; c < n_columns; ++c) table[c] = labels[c] == label ? kForbidden : 0;
    std::fill(table + n_columns, table + stride, kForbidden);
  }
}

void EdgeFactor::write_table(double* table) const {
  const std::size_t width = padded(sizes_[kColumns]);
  write_zero_table(kColumns, width, table);
  if (tables_[kColumns].exact == nullptr) {
    sparse_[kColumns].write_cells(sizes_[kRows], width, table);
    return;
  }
  const std::size_t stride = sizes_[kColumns];
  for (Index r = 0; r < sizes_[kRows]; ++r) {
    std::copy_n(tables_[kColumns].exact + (r * stride), stride, table + (r * width));
  }
}

}  // namespace dualmatch
