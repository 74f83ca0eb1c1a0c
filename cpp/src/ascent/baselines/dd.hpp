// The baseline `dd`: dual decomposition by subgradients, after Torresani, Kolmogorov and Rother,
// "A dual decomposition approach to feature correspondence" (2013).
//
// The costs are shared out among a linear assignment and local subproblems of four nodes, whose
// minima add up to a bound. A step makes each share dearer where only its own solution pays it,
// and cheaper where the others' do. The bound may fall, so the run keeps the best one.
#pragma once

#include "dualmatch/problem.hpp"
#include "run/run.hpp"

namespace dualmatch {

void solve_dd(const Problem& problem, const CostSurvey& survey, Run& run);

}  // namespace dualmatch
