// The product of a sparse matrix and a table, in (entries) times (columns) operations.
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

}  // namespace dualmatch::matrix
