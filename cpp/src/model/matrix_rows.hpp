// Sparse matrices as the solver builds and rearranges them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

// Row i has the entries from start[i] up to start[i + 1].
template <class T>
struct SparseRows {
  std::vector<std::size_t> start = {0};
  std::vector<Index> column;
  std::vector<T> value;

  Index n_rows() const { return static_cast<Index>(start.size() - 1); }
  std::size_t n_entries() const { return value.size(); }
  std::size_t length(Index row) const { return start[row + 1] - start[row]; }

  // The row's columns must be in ascending order.
  T at(Index row, Index wanted) const {
    const Index* end = column.data() + start[row + 1];
    const Index* found = std::lower_bound(column.data() + start[row], end, wanted);
    return found != end && *found == wanted ? value[found - column.data()] : T{};
  }

  template <class Visit>
  void for_each(Index row, const Visit& visit) const {
    for (std::size_t k = start[row], end = start[row + 1]; k < end; ++k) visit(column[k], value[k]);
  }

  void reserve(std::size_t count) {
    column.reserve(count);
    value.reserve(count);
  }

  void append(Index new_column, T new_value) {
    column.push_back(new_column);
    value.push_back(new_value);
  }

  void end_row() { start.push_back(n_entries()); }
};

// Calls visit(j, x[row, j], y[row, j]) for each j where either has an entry, in ascending order.
template <class Visit>
void merge_rows(const SparseRows<double>& x, const SparseRows<double>& y, Index row,
                const Visit& visit) {
  std::size_t k = y.start[row];
  const std::size_t end = y.start[row + 1];
  x.for_each(row, [&](Index j, double value) {
    for (; k < end && y.column[k] < j; ++k) visit(y.column[k], 0.0, y.value[k]);
    visit(j, value, k < end && y.column[k] == j ? y.value[k++] : 0.0);
  });
  for (; k < end; ++k) visit(y.column[k], 0.0, y.value[k]);
}

// The matrix with `change` applied to each entry.
template <class From, class Change>
SparseRows<float> to_floats(const SparseRows<From>& matrix, const Change& change, Pacer& pacer) {
  SparseRows<float> result;
  result.reserve(matrix.n_entries());
  for (Index row = 0; row < matrix.n_rows(); ++row) {
    matrix.for_each(row, [&](Index j, From x) { result.append(j, static_cast<float>(change(x))); });
    result.end_row();
    pacer.advance(1 + matrix.length(row));
  }
  return result;
}

// The given rows and columns, numbered by their places in these lists, without the entries of the
// matrix's diagonal.
SparseRows<double> submatrix(const SquareMatrix& matrix, const std::vector<Index>& rows,
                             const std::vector<Index>& columns, Pacer& pacer);

SparseRows<double> transposed(const SparseRows<double>& matrix, Index n_columns, Pacer& pacer);

// A matrix by rows and by columns, without its diagonal.
struct BothWays {
  BothWays(const SquareMatrix& matrix, Pacer& pacer);

  SparseRows<double> out;
  SparseRows<double> in;
};

}  // namespace dualmatch
