#include <algorithm>
#include <numeric>
#include <string>

#include "dualmatch/limits.hpp"
#include "dualmatch/matrix_problem.hpp"
#include "model/validate.hpp"

namespace dualmatch {

SquareMatrix SquareMatrix::dense(Index size, const double* values,
                                 const std::function<void()>& poll) {
  constexpr Index kRowsBetweenPolls = 128;
  check_count("the size of a matrix", size, kMaxNodes);
  const auto for_each_row = [&](const auto& visit) {
    for (Index row = 0; row < size; ++row) {
      visit(values + static_cast<std::size_t>(row) * size);
      if (poll && (row + 1) % kRowsBetweenPolls == 0) poll();
    }
  };
  std::size_t n_entries = 0;
  for_each_row([&](const double* row) { n_entries += size - std::count(row, row + size, 0.0); });
  SquareMatrix matrix;
  matrix.columns_.reserve(n_entries);
  matrix.values_.reserve(n_entries);
  for_each_row([&](const double* row) {
    for (Index column = 0; column < size; ++column) matrix.append(column, row[column]);
    matrix.row_start_.push_back(matrix.n_entries());
  });
  return matrix;
}

SquareMatrix SquareMatrix::sparse(Index size, const std::vector<MatrixEntry>& entries) {
  check_count("the size of a matrix", size, kMaxNodes);
  std::vector<std::size_t> row_end(static_cast<std::size_t>(size) + 1, 0);
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const auto [row, column, value] = entries[k];
    if (std::min(row, column) < 0 || std::max(row, column) >= size) {
      throw InputError(entry_name("entries", k) + ": row " + std::to_string(row) + ", column " +
                       std::to_string(column) + " is outside a matrix of size " +
                       std::to_string(size));
    }
    ++row_end[row + 1];
  }
  std::partial_sum(row_end.begin(), row_end.end(), row_end.begin());
  std::vector<MatrixEntry> sorted(entries.size());
  for (const MatrixEntry& entry : entries) sorted[row_end[entry.row]++] = entry;

  const auto by_column = [](const auto& x, const auto& y) { return x.column < y.column; };
  SquareMatrix matrix;
  MatrixEntry* next = sorted.data();
  for (Index row = 0; row < size; ++row) {
    MatrixEntry* end = sorted.data() + row_end[row];
    if (!std::is_sorted(next, end, by_column)) std::stable_sort(next, end, by_column);
    while (next != end) {
      const Index column = next->column;
      double sum = 0.0;
      for (; next != end && next->column == column; ++next) sum += next->value;
      matrix.append(column, sum);
    }
    matrix.row_start_.push_back(matrix.n_entries());
  }
  return matrix;
}

void SquareMatrix::append(Index column, double value) {
  if (value == 0.0) return;
  columns_.push_back(column);
  values_.push_back(value);
}

double SquareMatrix::at(Index row, Index column) const {
  const auto all = columns(row);
  const Index* found = std::lower_bound(all.begin(), all.end(), column);
  return found != all.end() && *found == column ? values(row)[found - all.begin()] : 0.0;
}

}  // namespace dualmatch
