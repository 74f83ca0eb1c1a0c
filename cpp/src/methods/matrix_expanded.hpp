// Solves a problem in factored form by writing it out for the methods that take a Problem.
#pragma once

#include <optional>

#include "dualmatch/matrix_problem.hpp"
#include "methods/run.hpp"

namespace dualmatch::matrix {

// Runs the method that the options name, whose iterations become the run's. Throws
// LimitError where the terms would not fit; may throw Expired.
void solve_expanded(const MatrixProblem& problem, std::optional<Matching> start, Run& run);

}  // namespace dualmatch::matrix
