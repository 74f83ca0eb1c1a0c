// A problem in factored form, written out term by term.
#pragma once

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/problem.hpp"
#include "model/deadline.hpp"

namespace dualmatch {

// An upper limit on the number of pair terms, for the price of one pass over the input.
double count_expanded_pairs(const MatrixProblem& problem);

// The terms come in canonical order. Throws LimitError, before memory is taken, where they would
// not fit; may throw Expired.
ProblemData expansion(const MatrixProblem& problem, Deadline& deadline);

}  // namespace dualmatch
