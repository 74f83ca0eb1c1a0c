#include "matrix/bounds/bound.hpp"

#include <algorithm>

namespace dualmatch::matrix {

Bound::Bound(const FactoredForm& form)
    : form_(&form), kernels_(select_kernels()), assignment_(kernels_), line_(form.n_columns()) {}

double Bound::solve(const Remainder& rest, Pacer& pacer) {
  work_ = 0.0;
  if (!relax(rest, pacer)) return -kInfinity;
  for (const auto& [r, c] : rest.barred) costs_[r][c] = kInfinity;
  const bool is_feasible = assignment_.solve(costs_, pacer);
  work_ += assignment_.n_scans() * (30 + 0.6 * static_cast<double>(costs_.width()));
  if (!is_feasible) return kInfinity;
  Sum bound = rest.partial.cost;
  bound.add(constant_);
  bound.add(assignment_.bound());
  return with_margin(bound.value());
}

void Bound::write_linear_costs(const Remainder& rest, Index n_rows, Table<double>& costs,
                               Pacer& pacer) {
  const std::vector<Index>& columns = rest.columns.open;
  costs.reshape(n_rows, rest.columns.n_open());
  for (Index r = 0; r < n_rows; ++r) {
    double* row = costs[r];
    std::fill_n(row, costs.width(), 0.0);
    pacer.advance(line_.size());
    if (r >= rest.rows.n_open() || form_->is_purely_quadratic()) continue;
    form_->linear_row(rest.rows.open[r], line_.data());
    for (std::size_t c = 0; c < columns.size(); ++c) row[c] = with_margin(line_[columns[c]]);
  }
}

Permutation Bound::completion(const Remainder& rest) const {
  Permutation permutation(form_->n_rows());
  for (const auto& [row, column] : rest.partial.placed) permutation[row] = column;
  const Permutation relaxed = assignment_.permutation();
  for (std::size_t r = 0; r < relaxed.size(); ++r) {
    if (r < rest.rows.open.size()) {
      permutation[rest.rows.open[r]] = rest.columns.open[relaxed[r]];
    } else {
      permutation.push_back(rest.columns.open[relaxed[r]]);
    }
  }
  return permutation;
}

}  // namespace dualmatch::matrix
