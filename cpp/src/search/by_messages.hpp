// Message passing as a second opinion. Unlike the primal-dual method it takes no steps of a size,
// and so does not mind costs of very different sizes.
#pragma once

#include "model/survey.hpp"
#include "run/incumbent.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

// Whether some costs are so far above others that one size of step cannot suit both.
bool has_two_scales(const CostSurvey& survey);

// Passes messages and rounds for as long as that closes the gap. Returns a bound.
double search_by_messages(const Problem& problem, const CostSurvey& survey, double slack,
                          Incumbent& incumbent, Deadline& deadline);

}  // namespace dualmatch
