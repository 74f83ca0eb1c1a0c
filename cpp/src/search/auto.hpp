// The default method for a problem given as terms.
#pragma once

#include "dualmatch/problem.hpp"
#include "run/run.hpp"

namespace dualmatch {

// Steps an ExactSearch until it closes or the run ends. May throw Expired.
void solve_auto(const Problem& problem, const CostSurvey& survey, Run& run);

// For another method, whose gap is down to its margins: only enumeration closes that. The steps are
// few, and are no iterations of the run.
void close_blurred_gap(const Problem& problem, const CostSurvey& survey, Run& run);

}  // namespace dualmatch
