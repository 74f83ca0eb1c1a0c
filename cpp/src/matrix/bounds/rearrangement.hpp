// The rearrangement bound. A row of A gains most at a row of B if their k-th largest entries meet,
// for every k; and the k-th largest entries of all rows gain most if they meet in sorted order. For
// graphs without weights that pairs the sorted degrees. It takes two sorts and no table. For two
// isomorphic matrices it is the optimum, to within less than what a run counts as rounding.
#pragma once

#include "dualmatch/matrix_problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

// Allows for its own rounding. May throw Expired.
double rearrangement_bound(const MatrixProblem& problem, Deadline& deadline);

// An estimate of its effort, in about nanoseconds.
double rearrangement_work(const MatrixProblem& problem);

}  // namespace dualmatch::matrix
