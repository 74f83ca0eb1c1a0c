// What the bounds have in common. Each replaces the products by a constant and linear costs that no
// permutation of the remainder falls below, and solves that linear assignment. Its reduced costs
// bound every branch as well.
#pragma once

#include <vector>

#include "kernels/matrix/table.hpp"
#include "linear/dense_assignment.hpp"
#include "matrix/bounds/remainder.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

class Bound {
 public:
  virtual ~Bound() = default;

  // The bound, yet to go through FactoredForm::certify. It is infinity where the remainder has no
  // permutation, and minus infinity where this bound does not apply. May throw Expired.
  double solve(const Remainder& rest, Pacer& pacer);

  // The last solve's effort, in about nanoseconds.
  double work() const { return work_; }

  // The rest describes the last solve, which must have been finite.
  // What the bound rises by, at least, when the r-th open row takes the c-th open column.
  double reduced_cost(Index r, Index c) const {
    const double cost = costs_[r][c] - assignment_.row_price(r) - assignment_.column_price(c);
    return cost * (1 - 0x1p-50);
  }

  // The permutation that attains the bound on the relaxed costs.
  Permutation completion(const Remainder& rest) const;

 protected:
  // The form must outlive this.
  explicit Bound(const FactoredForm& form);

  // Writes costs_ and constant_, and adds to work_. Returns false where the bound does not apply.
  virtual bool relax(const Remainder& rest, Pacer& pacer) = 0;

  // The form's own, for the open columns. Rows past the open ones, and the padding, get zeros.
  void write_linear_costs(const Remainder& rest, Index n_rows, Table<double>& costs, Pacer& pacer);

  const FactoredForm* form_;
  Kernels kernels_;
  Table<double> costs_;
  double constant_ = 0.0;
  double work_ = 0.0;

 private:
  DenseAssignment assignment_;
  std::vector<double> line_;
};

}  // namespace dualmatch::matrix
