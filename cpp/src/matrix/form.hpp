// A problem in factored form as the searches and the bounds see it. A permutation p costs
//
//   offset  +  sum linear(i, p[i])  +  1/2 sum over the products of  sum a[i,j] b[p[i],p[j]].
//
// The products are (A, B) and (A', B'), without their diagonals; where A or B is symmetric, the two
// add up to one. Either way their sum is the same when all are transposed, so no algorithm has to
// read a column. What is fixed, unmatched or on a diagonal is part of the linear cost.
#pragma once

#include <vector>

#include "matrix/layout.hpp"
#include "model/cost_step.hpp"
#include "model/matrix_rows.hpp"
#include "support/deadline.hpp"
#include "support/sum.hpp"

namespace dualmatch::matrix {

// Each has a row for every place of a permutation; most of those past the open ones are empty.
template <class T>
struct Product {
  SparseRows<T> a;
  SparseRows<T> b;
};

class FactoredForm {
 public:
  // The layout must outlive this. May throw Expired.
  FactoredForm(const Layout& layout, Deadline& deadline);

  const Layout& layout() const { return *layout_; }
  Index n_rows() const { return layout_->n_rows(); }
  Index n_columns() const { return layout_->n_columns(); }
  double n_cells() const { return static_cast<double>(n_rows()) * n_columns(); }

  // None where the problem is a linear assignment.
  const std::vector<Product<double>>& products() const { return products_; }

  // The entries of all products, on both sides.
  double n_entries() const;
  bool is_sparse() const { return n_entries() < 0.25 * n_columns() * n_columns(); }

  // Infinite where something that is fixed is forbidden.
  const Sum& offset() const { return offset_; }

  // Infinity forbids. There is no table of these, so that sparse problems stay sparse.
  double linear(Index row, Index column) const;
  void linear_row(Index row, double* costs) const;

  // A linear cost without what is paid together with the fixed pairs.
  double own_cost(Index row, Index column) const;

  // Whether any of those may differ from 0, and whether all linear costs are known to be 0.
  bool has_own_costs() const { return has_own_costs_; }
  bool is_purely_quadratic() const { return !has_own_costs_ && with_fixed_.n_entries() == 0; }

  // What the problem charges for it, or infinity if time runs out on a large problem.
  double cost(const Permutation& permutation, Deadline& deadline) const;

  // The effort of that, in about nanoseconds.
  double cost_work() const;

  // Makes a bound safe that was worked out in floating point from the products, and rounds it up
  // to a cost that can occur.
  double certify(double bound) const;

 private:
  void make_products(Pacer& pacer);
  void fold_fixed(Pacer& pacer);
  bool may_have_own_costs() const;

  const Layout* layout_;
  std::vector<Product<double>> products_;
  std::vector<double> row_loops_;
  std::vector<double> column_loops_;
  SparseRows<double> with_fixed_;  // what each (row, column) pays together with all that is fixed
  double leftover_cost_ = 0.0;     // of a column that no row takes
  Sum offset_;
  double rounding_error_ = 0.0;
  bool has_own_costs_ = true;
  CostStep step_;
};

}  // namespace dualmatch::matrix
