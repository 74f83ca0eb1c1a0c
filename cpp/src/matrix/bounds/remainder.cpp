#include "matrix/bounds/remainder.hpp"

namespace dualmatch::matrix {

void PartialPermutation::place(const FactoredForm& form, Placement next) {
  cost.add(with_margin(form.linear(next.row, next.column)));
  for (const auto& [a, b] : form.products()) {
    for (const auto& [row, column] : placed) {
      cost.add(a.at(next.row, row) * b.at(next.column, column));
    }
  }
  placed.push_back(next);
}

Remainder::Remainder(const FactoredForm& form) : partial{{}, form.offset()} { list_lines(form); }

void Remainder::list_lines(const FactoredForm& form) {
  rows.depth.assign(form.n_rows(), -1);
  columns.depth.assign(form.n_columns(), -1);
  rows.placed.clear();
  columns.placed.clear();
  for (const auto& [row, column] : partial.placed) {
    rows.depth[row] = columns.depth[column] = static_cast<Index>(rows.placed.size());
    rows.placed.push_back(row);
    columns.placed.push_back(column);
  }
  for (Lines* lines : {&rows, &columns}) {
    const auto size = static_cast<Index>(lines->depth.size());
    lines->open.resize(size);
    lines->position.resize(size);
    Index count = 0;
    for (Index k = 0; k < size; ++k) {
      const bool is_open = lines->depth[k] < 0;
      lines->position[k] = is_open ? count : -1;
      lines->open[count] = k;
      count += static_cast<Index>(is_open);
    }
    lines->open.resize(count);
  }
}

}  // namespace dualmatch::matrix
