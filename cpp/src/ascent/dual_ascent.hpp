// The paper's methods: Algorithm 2 on one of its relaxations, with its rules for rounding,
// tightening and stopping.
#pragma once

#include <functional>

#include "ascent/relaxations/relaxation.hpp"
#include "dualmatch/problem.hpp"
#include "run/run.hpp"

namespace dualmatch {

// Runs one iteration of some schedule and returns its bound. Where `round` is set, it also offers
// matchings to the run.
using Iteration = std::function<double(bool round)>;

// Iterates, rounds every fifth time, and tightens when the bound stalls, until the run is over or
// the bound rises no more.
void ascend(Relaxation& relaxation, Run& run, const Iteration& iterate);

// The same with the schedule of Algorithm 2 and rounding by (10).
void ascend(Relaxation& relaxation, Run& run);

// GM, AMP or AMCF, as in the paper's Table 1.
template <Uniqueness kUniqueness, Form kForm>
void solve_by_ascent(const Problem& problem, Run& run) {
  Relaxation relaxation(problem, kForm, kUniqueness, run.deadline());
  ascend(relaxation, run);
}

}  // namespace dualmatch
