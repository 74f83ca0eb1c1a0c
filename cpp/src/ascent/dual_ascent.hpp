// The paper's methods: Algorithm 2 on one of its relaxations, with its rules for rounding,
// tightening and stopping.
#pragma once

#include <functional>

#include "dualmatch/problem.hpp"
#include "run/run.hpp"

namespace dualmatch {

class Decomposition;

// Runs one iteration of some schedule and returns its bound. Where `round` is set, it also offers
// matchings to the run.
using Iteration = std::function<double(bool round)>;

// Iterates, rounds every fifth time, and tightens when the bound stalls, until the run is over or
// the bound rises no more.
void ascend(Decomposition& decomposition, Run& run, const Iteration& iterate);

// GM, AMP or AMCF, whichever Options::method names.
void solve_by_ascent(const Problem& problem, const CostSurvey& survey, Run& run);

}  // namespace dualmatch
