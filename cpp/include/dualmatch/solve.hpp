// The solver's entry point.
#pragma once

#include <string>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/options.hpp"
#include "dualmatch/problem.hpp"
#include "dualmatch/result.hpp"

namespace dualmatch {

// The values that Options::method takes.
std::vector<std::string> method_names();

// Finds a matching and a lower bound. The same problem, options and seed give the same result
// unless the clock ends the run. Many threads may solve one problem at once. Throws InputError on a
// bad option, and LimitError where the method's tables would not fit in memory.
Result solve(const Problem& problem, const Options& options = {});

// The same for a problem in factored form. Method auto keeps it so; the others expand it, and throw
// LimitError where that would not fit.
Result solve(const MatrixProblem& problem, const Options& options = {});

}  // namespace dualmatch
