#include "dualmatch/factors/edge.hpp"

#include <algorithm>
#include <new>
#include <string>
#include <utility>

#include "ascent/factors/edge_tables.hpp"
#include "ascent/factors/sparse_table.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

StateLabels checked_labels(const char* name, const std::vector<Index>& labels, double no_label,
                           FactorStore& store) {
  std::vector<Index> sorted = labels;
  std::sort(sorted.begin(), sorted.end());
  if (!sorted.empty() && sorted.front() < 0) {
    throw InputError(std::string(name) + " has " + std::to_string(sorted.front()) +
                     "; a label must be 0 or more");
  }
  const auto twice = std::adjacent_find(sorted.begin(), sorted.end());
  if (twice != sorted.end()) {
    throw InputError(std::string(name) + " has the label " + std::to_string(*twice) + " twice");
  }
  const auto label_of = [&labels](std::size_t state) { return labels[state]; };
  return keep_labels(static_cast<Index>(labels.size()) + 1, label_of, no_label, store);
}

std::string name_of(const Cell& cell) {
  return "the cell (" + std::to_string(cell.row) + ", " + std::to_string(cell.column) + ")";
}

// Sorts them as well.
void check_cells(std::vector<Cell>& cells, Index n_rows, Index n_columns) {
  std::sort(cells.begin(), cells.end(), [](const Cell& a, const Cell& b) {
    return std::pair(a.row, a.column) < std::pair(b.row, b.column);
  });
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const Cell& cell = cells[k];
    if (cell.row < 0 || cell.row >= n_rows || cell.column < 0 || cell.column >= n_columns) {
      throw InputError(name_of(cell) + " is outside the edge's " + std::to_string(n_rows) + " by " +
                       std::to_string(n_columns) + " labels");
    }
    if (!is_cost(cell.cost)) refuse_cost(name_of(cell), cell.cost);
    if (k > 0 && cells[k - 1].row == cell.row && cells[k - 1].column == cell.column) {
      throw InputError(name_of(cell) + " is given twice");
    }
  }
}

}  // namespace

EdgeFactor::EdgeFactor(const std::vector<Index>& row_labels,
                       const std::vector<Index>& column_labels, std::vector<Cell> cells) {
  const StateLabels rows = checked_labels("row_labels", row_labels, -1.0, store());
  const StateLabels columns = checked_labels("column_labels", column_labels, -2.0, store());
  check_cells(cells, rows.size - 1, columns.size - 1);
  const auto is_void = [&](const Cell& cell) {
    return cell.cost == 0.0 || row_labels[cell.row] == column_labels[cell.column];
  };
  cells.erase(std::remove_if(cells.begin(), cells.end(), is_void), cells.end());
  keep(rows, columns, {cells.data(), cells.size()});
}

EdgeFactor::EdgeFactor(const StateLabels& rows, const StateLabels& columns, Span<const Cell> cells,
                       FactorStore& store)
    : BuiltInFactor(store) {
  keep(rows, columns, cells);
}

void EdgeFactor::keep(const StateLabels& rows, const StateLabels& columns, Span<const Cell> cells) {
  sizes_ = {rows.size, columns.size};
  labels_ = {rows.labels, columns.labels};
  if (takes_tables(rows.size, columns.size, cells.size(), store().narrow, store().shortened)) {
    tables_ = make_tables({rows, columns}, cells, store());
  } else if (!cells.empty()) {
    auto* sparse = store().arena.allocate<SparseTable>(2);
    new (sparse + kRows)
        SparseTable(cells, {&Cell::column, &Cell::row, columns.size, rows.size}, store());
    new (sparse + kColumns)
        SparseTable(cells, {&Cell::row, &Cell::column, rows.size, columns.size}, store());
    sparse_ = sparse;
  }
}

void EdgeFactor::check(const detail::NodeSizes& nodes) const {
  std::vector<Index> sizes{sizes_[kRows], sizes_[kColumns]};
  if (nodes.sizes.size() > kCells) sizes.push_back(count_cells(sizes_[kRows], sizes_[kColumns]));
  nodes.require("edge factor", sizes);
}

std::vector<double> EdgeFactor::cell_costs() const {
  std::vector<double> costs(count_cells(sizes_[kRows], sizes_[kColumns]));
  write_rows({{{labels_[kRows], sizes_[kRows]}, {labels_[kColumns], sizes_[kColumns]}}},
             tables_[kColumns], costs.data());
  if (sparse_ != nullptr) {
    sparse_[kColumns].write_cells(sizes_[kRows], padded(sizes_[kColumns]), costs.data());
  }
  return costs;
}

void EdgeFactor::min_marginal(Ports ports, Index target) const {
  if (ports.size() > kCells) return tie_to_cells(ports, target);
  const MessageKernels& kernels = *store().kernels;
  const Port& sender = ports[1 - target];
  const Port& receiver = ports[target];
  const detail::Table& table = tables_[kColumns];
  if (table.exact == nullptr) {
    const EdgeEnd from{sender.costs, labels_[1 - target], padded(sender.size)};
    const EdgeEnd to{receiver.costs, labels_[target], padded(receiver.size)};
    kernels.other_label_minima(from, to);
    if (sparse_ != nullptr) sparse_[target].correct(from, to, store());
  } else if (table.n_listed == detail::Table::kFull) {
    const auto minima = target == kRows ? kernels.row_minima : kernels.column_minima;
    minima({table.exact, sizes_[kRows], sizes_[kColumns]}, sender.costs, receiver.costs);
  } else {
    const detail::TableLink link{tables_[target], sender.costs, sender.node, sender.size};
    kernels.exact.minima({&link, &link + 1, receiver.costs, padded(receiver.size), receiver.size},
                         nullptr);
  }
}

void EdgeFactor::tie_to_cells(Ports ports, Index target) const {
  const MessageKernels& kernels = *store().kernels;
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

}  // namespace dualmatch
