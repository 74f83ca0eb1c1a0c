#include "matrix/form.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "model/matrix_costs.hpp"

namespace dualmatch::matrix {
namespace {

using Rows = SparseRows<double>;

// The open part of a side's matrix, with empty rows up to `size`.
Rows open_block(const Layout::Axis& axis, Index size, Pacer& pacer) {
  Rows block = submatrix(*axis.matrix, axis.open, axis.open, pacer);
  block.start.resize(static_cast<std::size_t>(size) + 1, block.n_entries());
  return block;
}

std::vector<double> open_diagonal(const Layout::Axis& axis) {
  std::vector<double> diagonal;
  diagonal.reserve(axis.open.size());
  for (const Index k : axis.open) diagonal.push_back(axis.matrix->at(k, k));
  return diagonal;
}

bool have_equal_entries(const Rows& x, const Rows& y, Pacer& pacer) {
  bool equal = true;
  for (Index row = 0; equal && row < x.n_rows(); ++row) {
    merge_rows(x, y, row, [&](Index, double u, double v) { equal = equal && u == v; });
    pacer.advance(1 + x.length(row));
  }
  return equal;
}

Rows sum_of(const Rows& x, const Rows& y, Pacer& pacer) {
  Rows sum;
  sum.reserve(x.n_entries() + y.n_entries());
  for (Index row = 0; row < x.n_rows(); ++row) {
    merge_rows(x, y, row, [&](Index j, double u, double v) {
      if (u + v != 0.0) sum.append(j, u + v);
    });
    sum.end_row();
    pacer.advance(1 + sum.length(row));
  }
  return sum;
}

// The most entries that multiply_out can give.
std::size_t count_product_entries(const std::vector<Product<double>>& products,
                                  std::size_t n_columns, Pacer& pacer) {
  std::size_t total = 0;
  for (Index row = 0; row < products.front().a.n_rows(); ++row) {
    std::size_t count = 0;
    for (const Product<double>& product : products) {
      product.a.for_each(row, [&](Index j, double) { count += product.b.length(j); });
      pacer.advance(1 + product.a.length(row));
    }
    total += std::min(count, n_columns);
  }
  return total;
}

// The sum of the matrix products a b.
Rows multiply_out(const std::vector<Product<double>>& products, Index n_columns, Pacer& pacer) {
  Rows result;
  result.reserve(count_product_entries(products, n_columns, pacer));
  std::vector<double> sums(n_columns, 0.0);
  std::vector<Index> touched;
  for (Index row = 0; row < products.front().a.n_rows(); ++row) {
    for (const Product<double>& product : products) {
      product.a.for_each(row, [&](Index j, double x) {
        product.b.for_each(j, [&](Index column, double y) {
          if (sums[column] == 0.0) touched.push_back(column);
          sums[column] += x * y;
        });
        pacer.advance(1 + product.b.length(j));
      });
    }
    std::sort(touched.begin(), touched.end());
    for (const Index column : touched) {
      if (sums[column] != 0.0) result.append(column, std::exchange(sums[column], 0.0));
    }
    pacer.advance(1 + 8 * touched.size());
    touched.clear();
    result.end_row();
  }
  return result;
}

}  // namespace

FactoredForm::FactoredForm(const Layout& layout, Deadline& deadline)
    : layout_(&layout),
      row_loops_(open_diagonal(layout.rows())),
      column_loops_(open_diagonal(layout.columns())),
      step_(summary_of(layout.problem()).costs.step) {
  Pacer pacer(deadline);
  make_products(pacer);
  fold_fixed(pacer);
  if (n_rows() < n_columns()) {
    leftover_cost_ = layout.columns().unmatched_cost(0);
    for (Index k = n_rows(); k < layout.columns().n_open(); ++k) offset_.add(leftover_cost_);
  }
  has_own_costs_ = may_have_own_costs();
  // No sum has more terms than two rows of the smaller matrix.
  const MatrixSummary& summary = summary_of(layout.problem());
  const double n_terms = 2.0 * layout.rows().matrix->size() + 16;
  const double unit = summary.is_exact ? 0.0 : std::numeric_limits<double>::epsilon();
  rounding_error_ = n_terms * unit * summary.quadratic_size;
}

void FactoredForm::make_products(Pacer& pacer) {
  Rows a = open_block(layout_->rows(), n_columns(), pacer);
  Rows b = open_block(layout_->columns(), n_columns(), pacer);
  if (a.n_entries() == 0 || b.n_entries() == 0) return;
  Rows a_transposed = transposed(a, n_columns(), pacer);
  Rows b_transposed = transposed(b, n_columns(), pacer);
  if (have_equal_entries(a, a_transposed, pacer)) {
    a_transposed = {};
    products_.push_back({std::move(a), sum_of(b, b_transposed, pacer)});
  } else if (have_equal_entries(b, b_transposed, pacer)) {
    b_transposed = {};
    products_.push_back({sum_of(a, a_transposed, pacer), std::move(b)});
  } else {
    products_.push_back({std::move(a), std::move(b)});
    products_.push_back({std::move(a_transposed), std::move(b_transposed)});
  }
  if (products_[0].a.n_entries() == 0 || products_[0].b.n_entries() == 0) products_.clear();
}

void FactoredForm::fold_fixed(Pacer& pacer) {
  const Layout::Axis& rows = layout_->rows();
  const Layout::Axis& columns = layout_->columns();
  const auto n_fixed = static_cast<Index>(rows.fixed.size());
  if (n_fixed == 0) {
    with_fixed_.start.resize(rows.open.size() + 1, 0);
    return;
  }
  const SquareMatrix& a = *rows.matrix;
  const SquareMatrix& b = *columns.matrix;
  std::vector<Product<double>> both_ways(2);
  both_ways[0].a = submatrix(a, rows.open, rows.fixed, pacer);
  both_ways[0].b = transposed(submatrix(b, columns.open, columns.fixed, pacer), n_fixed, pacer);
  both_ways[1].a = transposed(submatrix(a, rows.fixed, rows.open, pacer), rows.n_open(), pacer);
  both_ways[1].b = submatrix(b, columns.fixed, columns.open, pacer);
  with_fixed_ = multiply_out(both_ways, columns.n_open(), pacer);

  const Rows among_fixed = submatrix(a, rows.fixed, rows.fixed, pacer);
  for (Index k = 0; k < n_fixed; ++k) {
    const Index i = rows.fixed[k];
    const Index l = columns.fixed[k];
    offset_.add(layout_->linear(i, l));
    offset_.add(a.at(i, i) * b.at(l, l));
    among_fixed.for_each(k, [&](Index j, double x) { offset_.add(x * b.at(l, columns.fixed[j])); });
    pacer.advance(1 + 8 * among_fixed.length(k));
  }
}

bool FactoredForm::may_have_own_costs() const {
  const auto are_zeros = [](const std::vector<double>& values) {
    return std::all_of(values.begin(), values.end(), [](double x) { return x == 0.0; });
  };
  const bool has_spares = n_columns() > layout_->columns().n_open();
  const bool has_idle_rows = n_rows() > layout_->rows().n_open();
  return layout_->problem().has_linear() || !layout_->bans().empty() || has_spares ||
         has_idle_rows || !(are_zeros(row_loops_) || are_zeros(column_loops_));
}

double FactoredForm::n_entries() const {
  std::size_t count = 0;
  for (const auto& [a, b] : products_) count += a.n_entries() + b.n_entries();
  return static_cast<double>(count);
}

double FactoredForm::own_cost(Index row, Index column) const {
  const Layout::Axis& rows = layout_->rows();
  const Layout::Axis& columns = layout_->columns();
  const bool is_spare = column >= columns.n_open();
  if (row >= rows.n_open()) return is_spare ? 0.0 : columns.unmatched_cost(column);
  if (is_spare) return rows.unmatched_cost(row) + leftover_cost_;
  return layout_->linear(rows.open[row], columns.open[column]) +
         row_loops_[row] * column_loops_[column];
}

double FactoredForm::linear(Index row, Index column) const {
  return own_cost(row, column) + (row < with_fixed_.n_rows() ? with_fixed_.at(row, column) : 0.0);
}

void FactoredForm::linear_row(Index row, double* costs) const {
  for (Index column = 0; column < n_columns(); ++column) costs[column] = own_cost(row, column);
  if (row >= with_fixed_.n_rows()) return;
  with_fixed_.for_each(row, [costs](Index column, double cost) { costs[column] += cost; });
}

double FactoredForm::cost(const Permutation& permutation, Deadline& deadline) const {
  const Matching matching = layout_->lift(permutation);
  if (!layout_->bans().allow(matching)) return kInfinity;
  try {
    return score(layout_->problem(), matching, deadline).value();
  } catch (const Expired&) {
    return kInfinity;
  }
}

double FactoredForm::cost_work() const {
  const MatrixProblem& problem = layout_->problem();
  return 200 + 10.0 * (problem.n_nodes() + problem.n_labels()) +
         2 * static_cast<double>(problem.a().n_entries() + problem.b().n_entries());
}

double FactoredForm::certify(double bound) const {
  return step_.round_up(bound - rounding_error_, 0.0);
}

}  // namespace dualmatch::matrix
