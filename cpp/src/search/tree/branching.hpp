// The choice of where a branch forks.
#pragma once

#include <vector>

#include "search/pair_coupled/lp_solver.hpp"

namespace dualmatch {

// The open assignment that one branch takes and the other rules out; there must be one. It prefers
// a large but fractional x whose terms' y are far from the products that a matching would give
// them.
Index choose_branch(const pair_coupled::LpSolver& relaxation, const std::vector<Choice>& choices);

}  // namespace dualmatch
