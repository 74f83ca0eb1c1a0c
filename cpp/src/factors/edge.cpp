#include "factors/edge.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dualmatch {
namespace {

// A sparse cell takes about as long as this many dense ones.
constexpr double kDenseCellsPerSparse = 4.0;

double dense_cells(Index rows, Index columns) {
  return static_cast<double>(rows) * static_cast<double>(padded(columns));
}

bool is_dense(Index rows, Index columns, std::size_t n_cells) {
  return kDenseCellsPerSparse * static_cast<double>(n_cells) > dense_cells(rows, columns);
}

}  // namespace

EdgeFactor::EdgeFactor(StateLabels rows, StateLabels columns, Span<const Cell> cells,
                       EdgeStore& store)
    : store_(&store),
      labels_{rows.labels, columns.labels},
      sizes_{rows.size, columns.size},
      storage_(Storage::kSparse),
      n_cells_(static_cast<Index>(cells.size())),
      cells_(cells.data()) {
  if (!is_dense(rows.size, columns.size, cells.size())) {
    store_sparse(cells);
    return;
  }
  auto* table =
      store.arena.allocate<double>(rows.size * padded(columns.size), kLanes * sizeof(double));
  write_table(table);
  storage_ = Storage::kDense;
  table_ = table;
  cells_ = nullptr;
}

double EdgeFactor::bytes(Index rows, Index columns, std::size_t n_cells) {
  const auto states = static_cast<double>(padded(rows) + padded(columns));
  const double sparse = static_cast<double>(n_cells * (sizeof(Cell) + (2 * sizeof(Index)))) +
                        (n_cells > 0 ? states * sizeof(Index) : 0.0);
  constexpr double kBookkeeping = 256;
  return kBookkeeping + (states * sizeof(double)) +
         (is_dense(rows, columns, n_cells) ? dense_cells(rows, columns) * sizeof(double) : sparse);
}

void EdgeFactor::store_sparse(Span<const Cell> cells) {
  // Cells of one row are set apart, so that no update waits for the one before.
  constexpr std::size_t kStride = 8;
  Cell* stored = store_->arena.allocate<Cell>(cells.size());
  cells_ = stored;
  for (std::size_t start = 0; start < kStride; ++start) {
    for (std::size_t k = start; k < cells.size(); k += kStride) *stored++ = cells[k];
  }
  const auto is_raised = [](const Cell& cell) { return cell.cost > 0.0; };
  if (std::any_of(cells.begin(), cells.end(), is_raised)) index_raised_cells();
}

void EdgeFactor::index_raised_cells() {
  const Index n_lists = sizes_[kRows] + sizes_[kColumns];
  const auto for_each_entry = [this](auto enter) {
    for (const Cell& cell : Span<const Cell>(cells_, n_cells_)) {
      if (cell.cost <= 0.0) continue;
      enter(cell.row, cell.column);
      enter(sizes_[kRows] + cell.column, cell.row);
    }
  };
  std::vector<Index> end(n_lists + 1, 0);
  end[0] = n_lists + 1;
  for_each_entry([&end](Index list, Index /*state*/) { ++end[list + 1]; });
  std::partial_sum(end.begin(), end.end(), end.begin());
  auto* raised = store_->arena.allocate<Index>(end.back());
  std::copy(end.begin(), end.end(), raised);
  for_each_entry([&](Index list, Index state) { raised[end[list]++] = state; });
  for (Index list = 0; list < n_lists; ++list) std::sort(raised + raised[list], raised + end[list]);
  raised_ = raised;
  const std::size_t widest = std::max(sizes_[kRows], sizes_[kColumns]);
  store_->costs.resize(std::max(store_->costs.size(), widest));
  store_->states.resize(std::max(store_->states.size(), widest));
}

void EdgeFactor::write_table(double* table) const {
  const Index n_rows = sizes_[kRows];
  const Index n_columns = sizes_[kColumns];
  const std::size_t width = padded(n_columns);
  if (table_ != nullptr) {
    std::copy_n(table_, n_rows * width, table);
    return;
  }
  for (Index r = 0; r < n_rows; ++r) {
    double* row = table + (r * width);
    const double label = labels_[kRows][r];
    for (Index c = 0; c < n_columns; ++c) row[c] = labels_[kColumns][c] == label ? kInfinity : 0.0;
    std::fill(row + n_columns, row + width, kInfinity);
  }
  for (const Cell& cell : Span<const Cell>(cells_, n_cells_)) {
    table[(cell.row * width) + cell.column] = cell.cost;
  }
}

void EdgeFactor::sparse_min_marginal(const Port& from, const Port& to, Index target) const {
  store_->kernels->other_label_minima({from.costs, labels_[1 - target], padded(from.size)},
                                      {to.costs, labels_[target], padded(to.size)});
  if (raised_ != nullptr) pass_over_raised_cells(from, to, target);
  const double* in = from.costs;
  double* out = to.costs;
  const Span<const Cell> cells(cells_, n_cells_);
  if (target == kRows) {
    for (const Cell& cell : cells) {
      out[cell.row] = std::min(cell.cost + in[cell.column], out[cell.row]);
    }
  } else {
    for (const Cell& cell : cells) {
      out[cell.column] = std::min(cell.cost + in[cell.row], out[cell.column]);
    }
  }
}

// Corrects the states whose best partner meets them in a positive cell: goes through the partners
// from the cheapest on, until each such state has found a zero cell.
void EdgeFactor::pass_over_raised_cells(const Port& from, const Port& to, Index target) const {
  const Index* starts = raised_ + (target == kRows ? sizes_[kRows] : 0);
  const double* from_labels = labels_[1 - target];
  const double* to_labels = labels_[target];
  double* left = store_->costs.data();
  std::copy_n(from.costs, from.size, left);
  Index* pending = store_->states.data();
  Index* pending_end = nullptr;
  while (pending_end != pending) {
    const auto best = static_cast<Index>(std::min_element(left, left + from.size) - left);
    const double cost = std::exchange(left[best], kInfinity);
    const Index* first = raised_ + starts[best];
    const Index* last = raised_ + starts[best + 1];
    if (pending_end == nullptr) {
      pending_end = std::copy(first, last, pending);
      const double* twin = std::find(to_labels, to_labels + to.size, from_labels[best]);
      if (twin != to_labels + to.size) *pending_end++ = static_cast<Index>(twin - to_labels);
    }
    pending_end = std::remove_if(pending, pending_end, [&](Index state) {
      to.costs[state] = cost;
      return cost == kInfinity ||
             (to_labels[state] != from_labels[best] && !std::binary_search(first, last, state));
    });
  }
}

}  // namespace dualmatch
