// Facts about the costs of a problem in factored form.
#pragma once

#include "dualmatch/matrix_problem.hpp"
#include "model/survey.hpp"
#include "support/deadline.hpp"
#include "support/sum.hpp"

namespace dualmatch {

// The terms that a matching pays, infinite where it breaks a rule. Its entries must be in range.
// It takes one pass over A and B, and may throw Expired once that has taken some milliseconds.
Sum score(const MatrixProblem& problem, const Matching& matching, Deadline& deadline);

// What the problem works out when it is built, so that even the shortest run has it.
struct MatrixSummary {
  CostSurvey costs;
  double quadratic_size = 0.0;  // no matching's products of A and B add up to more, in magnitude
  bool is_exact = true;         // whether sums of the products, and their halves, are never rounded
  double n_assignments = 0.0;   // the entries of `linear` that are finite
  double most_labels = 0.0;     // the most of those that one node has
  Sum least_linear;             // each node's cheapest cost, and the unused costs below 0
  // That, plus the better of two bounds on the products: every entry meets
  // the best of the other matrix; or the two are perfectly anticorrelated (Cauchy-Schwarz).
  double bound = -kInfinity;
};

MatrixSummary summarize_costs(const MatrixProblem& problem, Pacer& pacer);

}  // namespace dualmatch
