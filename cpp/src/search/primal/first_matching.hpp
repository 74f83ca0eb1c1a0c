// A fair matching long before a large problem's relaxation is built.
#pragma once

#include "model/survey.hpp"
#include "run/incumbent.hpp"
#include "support/random.hpp"

namespace dualmatch {

// Local search from a linear assignment. Returns the work done.
double find_first_matching(const Problem& problem, const CostSurvey& survey, Random& random,
                           Incumbent& incumbent, Deadline& deadline);

}  // namespace dualmatch
