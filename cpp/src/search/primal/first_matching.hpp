// A fair matching long before a large problem's relaxation is built.
#pragma once

#include <vector>

#include "model/survey.hpp"
#include "run/incumbent.hpp"
#include "support/random.hpp"

namespace dualmatch {

// Each assignment's cost, with half of the best reward that each other node could give it.
std::vector<double> hopeful_costs(const Problem& problem, const CostSurvey& survey,
                                  Deadline& deadline);

// Local search from a linear assignment. Returns the work done.
double find_first_matching(const Problem& problem, const CostSurvey& survey, Random& random,
                           Incumbent& incumbent, Deadline& deadline);

}  // namespace dualmatch
