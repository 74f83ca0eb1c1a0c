#include "model/matrix_rows.hpp"

#include <numeric>

namespace dualmatch {

SparseRows<double> submatrix(const SquareMatrix& matrix, const std::vector<Index>& rows,
                             const std::vector<Index>& columns, Pacer& pacer) {
  std::vector<Index> place(matrix.size(), -1);
  for (std::size_t k = 0; k < columns.size(); ++k) place[columns[k]] = static_cast<Index>(k);
  SparseRows<double> result;
  result.reserve(std::min(matrix.n_entries(), rows.size() * columns.size()));
  for (const Index row : rows) {
    const auto all = matrix.columns(row);
    const auto values = matrix.values(row);
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (all[k] != row && place[all[k]] >= 0) result.append(place[all[k]], values[k]);
    }
    result.end_row();
    pacer.advance(1 + all.size());
  }
  return result;
}

SparseRows<double> transposed(const SparseRows<double>& matrix, Index n_columns, Pacer& pacer) {
  SparseRows<double> result;
  result.start.assign(static_cast<std::size_t>(n_columns) + 1, 0);
  result.reserve(matrix.n_entries());
  for (Index row = 0; row < matrix.n_rows(); ++row) {
    matrix.for_each(row, [&](Index column, double) { ++result.start[column + 1]; });
    result.column.resize(matrix.start[row + 1]);
    result.value.resize(matrix.start[row + 1]);
    pacer.advance(1 + matrix.length(row));
  }
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  std::vector<std::size_t> next = result.start;
  for (Index row = 0; row < matrix.n_rows(); ++row) {
    matrix.for_each(row, [&](Index column, double value) {
      result.column[next[column]] = row;
      result.value[next[column]++] = value;
    });
    pacer.advance(1 + matrix.length(row));
  }
  return result;
}

BothWays::BothWays(const SquareMatrix& matrix, Pacer& pacer) {
  std::vector<Index> all(matrix.size());
  std::iota(all.begin(), all.end(), 0);
  out = submatrix(matrix, all, all, pacer);
  in = transposed(out, matrix.size(), pacer);
}

}  // namespace dualmatch
