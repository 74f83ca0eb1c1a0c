#include "methods/dual_ascent.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "primal/rounding.hpp"
#include "relaxations/relaxation.hpp"

namespace dualmatch {
namespace {

constexpr std::int64_t kRoundingPeriod = 5;
constexpr std::int64_t kWindow = 20;
constexpr double kNoProgress = 1e-10;

void solve(const Problem& problem, Run& run, Form form, Uniqueness uniqueness) {
  Relaxation relaxation(problem, form, uniqueness, run.deadline());
  ascend(relaxation, run);
}

}  // namespace

void ascend(Relaxation& /*relaxation*/, Run& run, const Iteration& iterate) {
  double earlier = -kInfinity;
  for (std::int64_t k = 0;; ++k) {
    const double bound = iterate(k % kRoundingPeriod == 0);
    run.raise_bound(bound);
    if (!run.next_iteration()) return;
    if (k % kWindow != 0) continue;
    if (bound - earlier <= kNoProgress * std::abs(bound)) return;
    earlier = bound;
  }
}

void ascend(Relaxation& relaxation, Run& run) {
  Rounding rounding(relaxation, run.deadline());
  ascend(relaxation, run, [&](bool round) {
    if (!round) return relaxation.iterate();
    const double bound = rounding.iterate();
    for (const Matching& matching : rounding.matchings()) run.offer(matching);
    return bound;
  });
}

void solve_gm_o(const Problem& problem, Run& run) {
  solve(problem, run, Form::kOriginal, Uniqueness::kEdges);
}

void solve_gm_i(const Problem& problem, Run& run) {
  solve(problem, run, Form::kInverse, Uniqueness::kEdges);
}

void solve_amp_o(const Problem& problem, Run& run) {
  solve(problem, run, Form::kOriginal, Uniqueness::kLabels);
}

void solve_amp_i(const Problem& problem, Run& run) {
  solve(problem, run, Form::kInverse, Uniqueness::kLabels);
}

void solve_amp_c(const Problem& problem, Run& run) {
  solve(problem, run, Form::kCoupled, Uniqueness::kLabels);
}

void solve_amcf_o(const Problem& problem, Run& run) {
  solve(problem, run, Form::kOriginal, Uniqueness::kFlow);
}

void solve_amcf_i(const Problem& problem, Run& run) {
  solve(problem, run, Form::kInverse, Uniqueness::kFlow);
}

void solve_amcf_c(const Problem& problem, Run& run) {
  solve(problem, run, Form::kCoupled, Uniqueness::kFlow);
}

}  // namespace dualmatch
