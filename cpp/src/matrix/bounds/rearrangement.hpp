// The rearrangement bound: the entries of A meet those of B that suit them best, one each, wherever
// they stand. It takes a sort of the entries and no table. For two isomorphic matrices it is the
// optimum, to within less than what a run counts as rounding.
#pragma once

#include "dualmatch/matrix_problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

// Allows for its own rounding. May throw Expired.
double rearrangement_bound(const MatrixProblem& problem, Deadline& deadline);

// An estimate of its effort, in about nanoseconds.
double rearrangement_work(const MatrixProblem& problem);

}  // namespace dualmatch::matrix
