// The default method.
#pragma once

#include "dualmatch/problem.hpp"
#include "run/run.hpp"

namespace dualmatch {

void solve_auto(const Problem& problem, Run& run);

}  // namespace dualmatch
