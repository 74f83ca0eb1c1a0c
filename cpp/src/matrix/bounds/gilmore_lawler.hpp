// The bound of Gilmore (1962) and Lawler (1963), for the permutations that extend a partial one.
//
// Row i at column k pays at least its linear cost, its terms with what is placed, and half the
// least scalar product of the open parts of a[i,.] and b[k,.] in any order: that of one sorted up
// and the other down. A linear assignment on these costs is the bound. The costs take (entries of
// a) times (columns) operations, as the product of a sparse matrix and a dense one.
#pragma once

#include <vector>

#include "kernels/matrix/table.hpp"
#include "linear/dense_assignment.hpp"
#include "matrix/form.hpp"
#include "support/deadline.hpp"
#include "support/sum.hpp"

namespace dualmatch::matrix {

// The form's products, with each row in order of falling magnitude. May throw Expired.
std::vector<MatrixProduct<double>> sort_products(const MatrixForm& form, Deadline& deadline);

struct Placement {
  Index row;
  Index column;
};

struct PartialPermutation {
  // With one more placement.
  PartialPermutation extended(const MatrixForm& form, Placement next) const;

  std::vector<Placement> placed;
  Sum cost;  // the form's offset, and what these pay among themselves
};

class GilmoreLawler {
 public:
  // The arguments must outlive this; `sorted` is from sort_products.
  GilmoreLawler(const MatrixForm& form, const std::vector<MatrixProduct<double>>& sorted);

  // The bound, yet to go through MatrixForm::certify; infinite where nothing extends `partial`.
  // May throw Expired.
  double solve(const PartialPermutation& partial, Pacer& pacer);

  // The rest describes the last solve, which must have been finite. r and c are places in these:
  const std::vector<Index>& open_rows() const { return rows_.open; }
  const std::vector<Index>& open_columns() const { return columns_.open; }

  // What the bound rises by, at least, when that row takes that column.
  double reduced_cost(Index r, Index c) const {
    const double cost = costs_[r][c] - assignment_.row_price(r) - assignment_.column_price(c);
    return cost * (1 - 0x1p-50);
  }

  // For each open row, the magnitudes of its entries for other open rows, added up; likewise for
  // the columns. It is these entries that the bound only estimates.
  const std::vector<double>& row_couplings() const { return rows_.coupling; }
  const std::vector<double>& column_couplings() const { return columns_.coupling; }

  // Whether all that is left is linear, so that the bound is the cost of the completion.
  bool is_exact() const;

  // The permutation that attains the bound on the relaxed costs.
  Permutation completion(const PartialPermutation& partial) const;

  // The last solve's effort, in about nanoseconds.
  double work() const;

 private:
  struct Side {
    std::vector<Index> open;
    std::vector<Index> depth;      // where in the partial permutation each is, or -1
    std::vector<double> coupling;  // for each open one
  };

  template <class Visit>
  void line_up(const SparseRows<double>& matrix, Side& side, std::size_t k, const Visit& visit);
  void write_linear_costs(Pacer& pacer);
  void add_product(const MatrixProduct<double>& product, Pacer& pacer);

  const MatrixForm* form_;
  const std::vector<MatrixProduct<double>>* sorted_;
  Kernels kernels_;
  DenseAssignment assignment_;
  Side rows_;
  Side columns_;
  Table<double> costs_;
  Table<double> panel_;
  SparseRows<double> weights_;
  std::vector<double> line_;
};

}  // namespace dualmatch::matrix
