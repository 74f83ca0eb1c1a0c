// LPMP's assignments to nothing, as the costs of a Problem.
#pragma once

#include <string>

#include "dualmatch/problem.hpp"

namespace dualmatch::io {

// In place of an assignment's node or label: the other one stays unmatched.
inline constexpr Index kNothing = -1;

// Removes the assignments with kNothing, and keeps the cost of every matching. Their own costs
// become `unassigned` and `unused`. In a pair term, "i is unmatched" is 1 less the sum of i's
// assignments. Throws InputError, beginning with `place`, where such a term is too large to cancel.
void remove_unmatched(ProblemData& data, const std::string& place);

}  // namespace dualmatch::io
