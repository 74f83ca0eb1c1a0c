// Rows, and columns, that can be exchanged in any permutation without a change of cost.
#pragma once

#include <vector>

#include "matrix/form.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

// For each place, and for each column, one of its twins that stands for them all. Where very many
// look alike, some twins may be missed.
struct Twins {
  std::vector<Index> of_row;
  std::vector<Index> of_column;
};

// It takes one pass over the products and the linear costs, and may throw Expired.
Twins find_twins(const FactoredForm& form, Deadline& deadline);

}  // namespace dualmatch::matrix
