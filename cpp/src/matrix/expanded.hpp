// Solves a problem in factored form by writing it out for the methods that take a Problem.
#pragma once

#include <functional>
#include <optional>

#include "dualmatch/matrix_problem.hpp"
#include "run/run.hpp"

namespace dualmatch::matrix {

// Runs the method that the options name. After each of its iterations the run gets its matching and
// bound, `goes_on` gets that bound and may end it, and the run's iteration ends too. Throws
// LimitError where the terms would not fit; may throw Expired.
void solve_expanded(const MatrixProblem& problem, std::optional<Matching> start, Run& run,
                    const std::function<bool(double)>& goes_on = {});

}  // namespace dualmatch::matrix
