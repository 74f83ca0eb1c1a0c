// The default method.
#pragma once

#include "dualmatch/problem.hpp"
#include "methods/run.hpp"

namespace dualmatch {

void solve_auto(const Problem& problem, Run& run);

}  // namespace dualmatch
