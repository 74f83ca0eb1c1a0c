// The baselines `hbp-o` and `hbp-c`: the dual ascent of Zhang et al., "Pairwise matching through
// max-weight bipartite belief propagation" (2016), without its branch and bound.
//
// They run on (R3) and (R5) as AMCF does, but on the schedule of MPLP: a sweep visits the edges and
// triplets, each of which takes all its nodes' costs and shares them out again. The matching is the
// flow factor's own.
#pragma once

#include "dualmatch/problem.hpp"
#include "run/run.hpp"

namespace dualmatch {

void solve_hbp_o(const Problem& problem, const CostSurvey& survey, Run& run);
void solve_hbp_c(const Problem& problem, const CostSurvey& survey, Run& run);

}  // namespace dualmatch
