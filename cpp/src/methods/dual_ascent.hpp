// The paper's methods: Algorithm 2 on one of its relaxations, with its rules for rounding,
// tightening and stopping.
#pragma once

#include <functional>

#include "dualmatch/problem.hpp"
#include "methods/run.hpp"

namespace dualmatch {

class Relaxation;

// Runs one iteration of some schedule and returns its bound. Where `round` is set, it also offers
// matchings to the run.
using Iteration = std::function<double(bool round)>;

// Iterates, rounds every fifth time, and tightens when the bound stalls, until the run is over or
// the bound rises no more.
void ascend(Relaxation& relaxation, Run& run, const Iteration& iterate);

// The same with the schedule of Algorithm 2 and rounding by (10).
void ascend(Relaxation& relaxation, Run& run);

void solve_gm_o(const Problem& problem, Run& run);
void solve_gm_i(const Problem& problem, Run& run);
void solve_amp_o(const Problem& problem, Run& run);
void solve_amp_i(const Problem& problem, Run& run);
void solve_amp_c(const Problem& problem, Run& run);
void solve_amcf_o(const Problem& problem, Run& run);
void solve_amcf_i(const Problem& problem, Run& run);
void solve_amcf_c(const Problem& problem, Run& run);

}  // namespace dualmatch
