// Products of a matrix and a table, in (entries of the matrix) times (columns) operations.
#pragma once

#include "kernels/matrix/kernels.hpp"
#include "kernels/matrix/table.hpp"
#include "model/matrix_rows.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

struct Blend {
  float keep = 0.0F;  // where it is 0, the old entries are not read
  float weight = 1.0F;
};

// out = keep * out + weight * (m x)', and zeros in its padding. Two of these give a x b'. The first
// out.n_columns() rows and columns of m must hold all its entries. May throw Expired.
void multiply_transposed(const Kernels& kernels, const SparseRows<float>& m, const Table<float>& x,
                         Blend blend, Table<float>& out, Team& team);

// Makes `out` the product of the other two. Its padding is zero where that of `right` is. May throw
// Expired.
void multiply(const Kernels& kernels, const Table<float>& left, const Table<float>& right,
              Table<float>& out, Team& team);
void multiply(const Kernels& kernels, const Table<double>& left, const Table<double>& right,
              Table<double>& out, Team& team);

}  // namespace dualmatch::matrix
