#include "linear/dense_assignment.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "support/sum.hpp"

namespace dualmatch::matrix {

bool DenseAssignment::solve(const Table<double>& costs, Pacer& pacer) {
  const Index n_rows = costs.n_rows();
  const Index n_columns = costs.n_columns();
  column_of_.assign(n_rows, -1);
  row_of_.assign(n_columns, -1);
  column_price_.assign(n_columns, 0.0);
  open_price_.assign(costs.width(), -kInfinity);
  distance_.resize(costs.width());
  parent_.resize(costs.width());
  rank_.resize(costs.width());
  std::iota(rank_.begin(), rank_.end(), 0.0);
  n_scans_ = 0.0;
  // A column that may stay free must keep the price 0 until it is taken.
  if (n_rows == n_columns && !reduce_columns(costs, pacer)) return false;
  std::copy(column_price_.begin(), column_price_.end(), open_price_.begin());
  for (Index row = 0; row < n_rows; ++row) {
    if (column_of_[row] < 0 && !augment(costs, row, pacer)) return false;
  }
  certify(costs, pacer);
  return true;
}

void DenseAssignment::match(Index row, Index column) {
  column_of_[row] = column;
  row_of_[column] = row;
  rank_[column] = static_cast<double>(row_of_.size() + column);
}

// Prices each column at its least cost above its row's minimum. A row then takes a free column at
// which it has its minimum.
bool DenseAssignment::reduce_columns(const Table<double>& costs, Pacer& pacer) {
  const auto size = static_cast<Index>(row_of_.size());
  std::fill(column_price_.begin(), column_price_.end(), kInfinity);
  for (Index row = 0; row < size; ++row) {
    const double* line = costs[row];
    Index cheapest = 0;
    double least = kInfinity;
    for (Index k = 0; k < size; ++k) {
      cheapest = line[k] < least ? k : cheapest;
      least = std::min(least, line[k]);
    }
    if (least == kInfinity) return false;
    if (row_of_[cheapest] < 0) match(row, cheapest);
    for (Index k = 0; k < size; ++k) column_price_[k] = std::min(column_price_[k], line[k] - least);
    pacer.advance(size);
  }
  return std::find(column_price_.begin(), column_price_.end(), kInfinity) == column_price_.end();
}

bool DenseAssignment::augment(const Table<double>& costs, Index root, Pacer& pacer) {
  const auto n_columns = static_cast<Index>(row_of_.size());
  const PathSearch search{open_price_.data(), rank_.data(), distance_.data(), parent_.data(),
                          costs.width()};
  std::fill(distance_.begin(), distance_.end(), kInfinity);
  settled_.clear();
  Nearest nearest = kernels_.relax(search, costs[root], 0.0, root);
  while (nearest.distance < kInfinity && nearest.rank >= n_columns) {
    const Index column = static_cast<Index>(nearest.rank) - n_columns;
    const Index row = row_of_[column];
    settled_.push_back({column, nearest.distance});
    open_price_[column] = -kInfinity;
    distance_[column] = kInfinity;
    const double base = nearest.distance - (costs[row][column] - column_price_[column]);
    nearest = kernels_.relax(search, costs[row], base, row);
    pacer.advance(search.width);
  }
  pacer.advance(search.width);
  n_scans_ += static_cast<double>(1 + settled_.size());
  if (nearest.distance == kInfinity) return false;

  for (const auto& [column, distance] : settled_) {
    open_price_[column] = column_price_[column] -= std::max(0.0, nearest.distance - distance);
  }
  for (auto column = static_cast<Index>(nearest.rank); column >= 0;) {
    const auto row = static_cast<Index>(parent_[column]);
    const Index released = column_of_[row];
    match(row, column);
    column = released;
  }
  return true;
}

// Gives the rows prices that are feasible whatever rounding has done, and adds all prices up.
void DenseAssignment::certify(const Table<double>& costs, Pacer& pacer) {
  Sum sum;
  for (const double price : column_price_) sum.add(price);
  row_price_.resize(column_of_.size());
  for (Index row = 0; row < static_cast<Index>(row_price_.size()); ++row) {
    const double* line = costs[row];
    double price = kInfinity;
    for (std::size_t k = 0; k < column_price_.size(); ++k) {
      price = std::min(price, line[k] - column_price_[k]);
    }
    sum.add(row_price_[row] = price);
    pacer.advance(column_price_.size());
  }
  bound_ = sum.value() - 4 * std::numeric_limits<double>::epsilon() * sum.magnitude();
}

Permutation DenseAssignment::permutation() const {
  Permutation permutation = column_of_;
  for (Index column = 0; column < static_cast<Index>(row_of_.size()); ++column) {
    if (row_of_[column] < 0) permutation.push_back(column);
  }
  return permutation;
}

}  // namespace dualmatch::matrix
