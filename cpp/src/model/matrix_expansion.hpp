// A problem in factored form, written out term by term.
#pragma once

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

// An upper limit on the number of pair terms, from the lengths of the matrices' rows and of the
// nodes' lists of allowed labels.
double count_expanded_pairs(const MatrixProblem& problem);

// Throws LimitError, before memory is taken, where the terms would not fit; may throw Expired.
Problem expand(const MatrixProblem& problem, Deadline& deadline);

}  // namespace dualmatch
