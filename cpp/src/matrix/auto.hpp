// The default method for a problem in factored form.
//
// An iteration gives a slice of work to the search for permutations, and one to branch and bound.
// The search comes first; the longer it has run for the size of the problem, the more goes to the
// proof. Where the terms are few enough to write out, and sparse, the default method for a Problem
// joins in for its better bound. Work is counted, not timed, so the clock decides nothing but the
// end.
#pragma once

#include "matrix/layout.hpp"
#include "run/run.hpp"

namespace dualmatch::matrix {

// May throw Expired.
void solve_auto(const MatrixLayout& layout, Run& run);

}  // namespace dualmatch::matrix
