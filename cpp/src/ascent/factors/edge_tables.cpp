#include "ascent/factors/edge_tables.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "ascent/factors/sparse_table.hpp"

namespace dualmatch {
namespace {

using detail::Table;

// Times, in steps of a full table in double precision.
constexpr double kStepsForZeroCells = 20;
constexpr double kStepsForSlice = 2.2;
constexpr double kSmallStep = 0.6;
constexpr double kNarrowStep = 0.45;

// What the rows that a short table leaves out cost together, in its own steps.
constexpr double kStepsForLeftOut = 4;

double steps(double rows, Index columns) {
  return rows * static_cast<double>(padded(columns)) / kLanes;
}

// The mean of the two directions.
double short_steps(double listed_rows, double listed_columns, Index rows, Index columns) {
  return kStepsForLeftOut + (0.5 * (steps(listed_rows, columns) + steps(listed_columns, rows)));
}

// At worst, each cell has a row and a column to itself.
double table_steps(Index rows, Index columns, std::size_t n_cells) {
  const auto cells = static_cast<double>(n_cells);
  return std::min(steps(rows, columns), short_steps(cells, cells, rows, columns));
}

// An estimate: slices are about 70% full, and much less where there are few cells.
double slices(Index rows, Index columns, std::size_t n_cells) {
  const auto cells = static_cast<double>(n_cells);
  const double groups = static_cast<double>(padded(std::max(rows, columns))) / kLanes;
  return std::min(cells, (cells / (0.7 * kLanes)) + groups);
}

// Whether an exact transposed copy of a full table saves more than it costs.
bool is_small(Index rows, Index columns) { return padded(std::max(rows, columns)) <= 3 * kLanes; }

// In a longer table, the processor sees for itself what comes next.
Index n_fetched(std::size_t n_values) {
  return static_cast<Index>(std::min<std::size_t>(n_values, 512));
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

template <class Real>
void write_zero_rows(StateLabels from, StateLabels to, std::size_t stride, Real* table) {
  constexpr auto kForbidden = static_cast<Real>(kInfinity);
  for (Index r = 0; r < from.size; ++r, table += stride) {
    const double label = from.labels[r];
    for (Index c = 0; c < to.size; ++c) table[c] = to.labels[c] == label ? kForbidden : 0;
    std::fill(table + to.size, table + stride, kForbidden);
  }
}

template <class Real>
const Real* make_full(const std::array<StateLabels, 2>& ends, Span<const Cell> cells, Index target,
                      Arena& arena) {
  const std::size_t rows = ends[1 - target].size;
  const std::size_t stride = ends[target].size;
  const std::size_t n_values = ((rows - 1) * stride) + padded(stride);
  auto* table = arena.allocate<Real>(n_values);
  write_zero_rows(ends[1 - target], ends[target], stride, table);
  std::fill(table + (rows * stride), table + n_values, static_cast<Real>(kInfinity));
  const std::size_t row_step = target == kColumns ? stride : 1;
  const std::size_t column_step = target == kColumns ? 1 : stride;
  for (const Cell& cell : cells) {
    table[(cell.row * row_step) + (cell.column * column_step)] = entry<Real>(cell.cost);
  }
  return table;
}

// The short tables of an edge, planned in the store's scratch.
class ShortTables {
 public:
  ShortTables(const std::array<StateLabels, 2>& ends, Span<const Cell> cells, FactorStore& store)
      : ends_(ends), cells_(cells) {
    const std::size_t n_states = ends[kRows].size + ends[kColumns].size;
    store.states.resize(std::max(store.states.size(), 2 * n_states));
    places_ = {store.states.data(), store.states.data() + ends[kRows].size};
    twins_ = {places_[kRows] + n_states, places_[kColumns] + n_states};
    std::fill_n(places_[kRows], n_states, 0);
    for (const Cell& cell : cells) places_[kRows][cell.row] = places_[kColumns][cell.column] = 1;
    for (const Index end : {kRows, kColumns}) {
      for (Index& place : Span<Index>(places_[end], ends[end].size)) {
        n_listed_[end] += place;
        place *= n_listed_[end];
      }
    }
  }

  Index n_listed(Index sender) const { return n_listed_[sender]; }

  std::size_t n_values(Index target) const {
    const std::size_t size = ends_[target].size;
    return padded(ends_[1 - target].size) + (n_listed_[1 - target] * (1 + size)) + padded(size) -
           size;
  }

  // Needed before make().
  void find_twins() {
    const auto [rows, columns] = ends_;
    std::fill_n(twins_[kRows], rows.size + columns.size, Table::kNoneForbidden);
    for (Index r = 0; r < rows.size - 1; ++r) {
      const auto c = static_cast<Index>(
          std::find(columns.labels, columns.labels + columns.size, rows.labels[r]) -
          columns.labels);
      if (c == columns.size) continue;
      twins_[kRows][r] = c;
      twins_[kColumns][c] = r;
    }
  }

  template <class Real>
  const Real* make(Index target, Arena& arena) const {
    const Index sender = 1 - target;
    const Index size = ends_[target].size;
    const std::size_t n_marks = padded(ends_[sender].size);
    const std::size_t stride = 1 + size;
    auto* table = arena.allocate<Real>(n_values(target));
    std::fill_n(table, n_values(target), Real{0});
    const auto row_of = [&](Index state) {
      return table + n_marks + ((places_[sender][state] - 1) * stride) + 1;
    };
    for (Index state = 0; state < ends_[sender].size; ++state) {
      const Index twin = twins_[sender][state];
      const bool listed = places_[sender][state] > 0;
      table[state] = static_cast<Real>(listed ? Table::kListed : twin);
      if (!listed) continue;
      row_of(state)[-1] = static_cast<Real>(state);
      if (twin >= 0) row_of(state)[twin] = static_cast<Real>(kInfinity);
    }
    std::fill(table + ends_[sender].size, table + n_marks, Real{Table::kListed});
    for (const auto& [row, column, cost] : cells_) {
      (target == kColumns ? row_of(row)[column] : row_of(column)[row]) = entry<Real>(cost);
    }
    return table;
  }

 private:
  std::array<StateLabels, 2> ends_;
  Span<const Cell> cells_;
  // These are by end, and the first two then by state.
  std::array<Index*, 2> places_{};  // among the listed states, from 1; or 0
  std::array<Index*, 2> twins_{};   // the other end's state with the same label
  std::array<Index, 2> n_listed_{};
};

}  // namespace

bool takes_tables(Index rows, Index columns, std::size_t n_cells, bool narrow, bool shortened) {
  if (n_cells == 0) return false;
  const double exact_step = is_small(rows, columns) ? kSmallStep : 1.0;
  const double time = (narrow ? kNarrowStep : exact_step) *
                      (shortened ? table_steps(rows, columns, n_cells) : steps(rows, columns));
  return std::max(rows, columns) > SparseTable::kMostStates ||
         time < kStepsForZeroCells + (kStepsForSlice * slices(rows, columns, n_cells));
}

double edge_bytes(Index rows, Index columns, std::size_t n_cells) {
  constexpr double kBookkeeping = 384;
  constexpr double kBytesInStep = kLanes * sizeof(double);
  const double messages = static_cast<double>(padded(rows) + padded(columns)) * sizeof(double);
  if (takes_tables(rows, columns, n_cells, true, true)) {
    const double full = (is_small(rows, columns) ? 3.0 : 2.0) * steps(rows, columns);
    return kBookkeeping + messages +
           (kBytesInStep * std::min(full, 3.0 * table_steps(rows, columns, n_cells)));
  }
  // In each direction, a slice with its indices and its part in the lists of positive cells.
  const double table = 2 * 1.75 * kBytesInStep * slices(rows, columns, n_cells);
  return kBookkeeping + (n_cells > 0 ? 1.5 * messages : messages) + table;
}

std::array<Table, 2> make_tables(const std::array<StateLabels, 2>& ends, Span<const Cell> cells,
                                 FactorStore& store) {
  const Index rows = ends[kRows].size;
  const Index columns = ends[kColumns].size;
  const bool narrow = store.narrow && std::all_of(cells.begin(), cells.end(), fits_float);
  std::array<Table, 2> tables;
  if (store.shortened && std::max(rows, columns) <= SparseTable::kMostStates) {
    ShortTables plan(ends, cells, store);
    if (short_steps(plan.n_listed(kRows), plan.n_listed(kColumns), rows, columns) <
        steps(rows, columns)) {
      plan.find_twins();
      for (const Index end : {kRows, kColumns}) {
        tables[end] = {plan.make<double>(end, store.exact_arenas[end]),
                       narrow ? plan.make<float>(end, store.narrow_arenas[end]) : nullptr,
                       plan.n_listed(1 - end), n_fetched(plan.n_values(end))};
      }
      return tables;
    }
  }
  for (const Index end : {kRows, kColumns}) {
    tables[end].n_fetched = n_fetched(static_cast<std::size_t>(rows) * columns);
    if (narrow) tables[end].narrow = make_full<float>(ends, cells, end, store.narrow_arenas[end]);
    if (end == kRows && (narrow || !is_small(rows, columns))) continue;
    tables[end].exact = make_full<double>(ends, cells, end, store.exact_arenas[end]);
  }
  return tables;
}

void write_rows(const std::array<StateLabels, 2>& ends, const Table& table, double* rows) {
  const std::size_t size = ends[kColumns].size;
  const std::size_t width = padded(size);
  write_zero_rows(ends[kRows], ends[kColumns], width, rows);
  if (table.exact == nullptr) return;
  if (table.n_listed == Table::kFull) {
    for (Index r = 0; r < ends[kRows].size; ++r) {
      std::copy_n(table.exact + (r * size), size, rows + (r * width));
    }
    return;
  }
  const double* listed = table.exact + padded(ends[kRows].size);
  for (Index k = 0; k < table.n_listed; ++k, listed += 1 + size) {
    std::copy_n(listed + 1, size, rows + (static_cast<std::size_t>(listed[0]) * width));
  }
}

}  // namespace dualmatch
