// Facts about the costs of a problem in factored form.
#pragma once

#include "dualmatch/matrix_problem.hpp"
#include "model/sum.hpp"

namespace dualmatch {

// The terms that a matching pays, infinite where it breaks a rule. Its entries must be in range.
// It takes one pass over A and B.
Sum score(const MatrixProblem& problem, const Matching& matching);

}  // namespace dualmatch
