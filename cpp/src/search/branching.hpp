// The choice of where to split a subproblem in two.
#pragma once

#include <vector>

#include "search/subproblem.hpp"

namespace dualmatch {

// The open assignment that one branch takes and the other rules out. There must be one.
Index choose_branch(const Subproblem& subproblem, const std::vector<Choice>& choices);

}  // namespace dualmatch
