// The eigenvectors of a symmetric matrix, by Eigen. No other file sees that library.
#pragma once

#include <vector>

#include "kernels/matrix/table.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

// Writes the eigenvalues in ascending order, and a column of `vectors` for each. The matrix has two
// rows or more, and a norm near 1. Nothing is promised of the accuracy: the caller measures it.
// Takes about 9 n^3 operations; may throw Expired.
void find_eigenvectors(const Table<double>& symmetric, std::vector<double>& values,
                       Table<double>& vectors, Deadline& deadline);

}  // namespace dualmatch::matrix
