// A solution of an assignment problem on a full table.
#pragma once

#include <vector>

#include "dualmatch/types.hpp"

namespace dualmatch {

// For each place a column. The first places are the rows.
using Permutation = std::vector<Index>;

}  // namespace dualmatch
