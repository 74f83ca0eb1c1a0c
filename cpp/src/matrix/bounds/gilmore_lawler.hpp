// The bound of Gilmore (1962) and Lawler (1963), for the permutations that extend a partial one.
//
// Row i at column k pays at least its linear cost, its terms with what is placed, and half the
// least scalar product of the open parts of a[i,.] and b[k,.] in any order: that of one sorted up
// and the other down. A linear assignment on these costs is the bound. The costs take (entries of
// a) times (columns) operations, as the product of a sparse matrix and a dense one.
#pragma once

#include <vector>

#include "matrix/bounds/bound.hpp"

namespace dualmatch::matrix {

// The form's products, with each row in order of falling magnitude. May throw Expired.
std::vector<Product<double>> sort_products(const FactoredForm& form, Deadline& deadline);

class GilmoreLawler : public Bound {
 public:
  // The arguments must outlive this; `sorted` is from sort_products.
  GilmoreLawler(const FactoredForm& form, const std::vector<Product<double>>& sorted);

  // These describe the last solve. For each open row, the magnitudes of its entries for other open
  // rows, added up; likewise for the columns. It is these entries that a bound only estimates.
  const std::vector<double>& row_couplings() const { return row_couplings_; }
  const std::vector<double>& column_couplings() const { return column_couplings_; }

  // Whether all that is left is linear, so that the bound is the cost of the completion.
  bool is_exact() const;

 private:
  bool relax(const Remainder& rest, Pacer& pacer) override;
  template <class Visit>
  double line_up(const Remainder& rest, const SparseRows<double>& matrix, const Lines& lines,
                 std::size_t k, const Visit& visit) const;
  void add_product(const Remainder& rest, const Product<double>& product, Pacer& pacer);

  const std::vector<Product<double>>* sorted_;
  std::vector<double> row_couplings_;
  std::vector<double> column_couplings_;
  Table<double> panel_;
  SparseRows<double> weights_;
};

}  // namespace dualmatch::matrix
