// The default method for a problem in factored form.
//
// An iteration gives a slice of work to the search for permutations, and shares of that to the
// other parts, by one table. The search comes first; the longer it has run for the size of the
// problem, the more goes to the proof. Work is counted, not timed, so the clock decides nothing but
// the end. docs/internals/matrix.md has the reasons.
#pragma once

#include "matrix/layout.hpp"
#include "run/run.hpp"

namespace dualmatch::matrix {

// May throw Expired.
void solve_auto(const Layout& layout, Run& run);

}  // namespace dualmatch::matrix
