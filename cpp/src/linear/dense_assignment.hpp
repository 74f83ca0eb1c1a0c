// The linear assignment problem on a full table, by shortest augmenting paths (Jonker and
// Volgenant): each row takes its own column. It costs O(rows^2 columns) at worst. Unlike
// LinearAssignment it needs no list of pairs and no heap, and scans a row with vector instructions.
#pragma once

#include <vector>

#include "kernels/matrix/kernels.hpp"
#include "kernels/matrix/table.hpp"
#include "linear/permutation.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

class DenseAssignment {
 public:
  explicit DenseAssignment(const Kernels& kernels) : kernels_(kernels) {}

  // There are no more rows than columns. Infinity forbids, and the padding must not be NaN. Returns
  // false where there is no solution; may throw Expired.
  bool solve(const Table<double>& costs, Pacer& pacer);

  // The rest describes the last solve, which must have returned true.
  Permutation permutation() const;
  double row_price(Index row) const { return row_price_[row]; }
  double column_price(Index column) const { return column_price_[column]; }

  // The optimum less a margin for rounding. A solution that gives a row a column costs at least
  // this plus cost - row_price - column_price.
  double bound() const { return bound_; }

  // The rows that the searches went over.
  double n_scans() const { return n_scans_; }

 private:
  bool reduce_columns(const Table<double>& costs, Pacer& pacer);
  bool augment(const Table<double>& costs, Index root, Pacer& pacer);
  void match(Index row, Index column);
  void certify(const Table<double>& costs, Pacer& pacer);

  struct Settled {
    Index column;
    double distance;
  };

  Kernels kernels_;
  std::vector<Index> column_of_;
  std::vector<Index> row_of_;
  std::vector<double> row_price_;
  std::vector<double> column_price_;
  double bound_ = -kInfinity;
  double n_scans_ = 0.0;

  // One search's state; see PathSearch. Free columns rank first, which ends a search early.
  std::vector<double> open_price_;
  std::vector<double> rank_;
  std::vector<double> distance_;
  std::vector<double> parent_;
  std::vector<Settled> settled_;
};

}  // namespace dualmatch::matrix
