#include "ascent/dual_ascent.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "ascent/rounding.hpp"
#include "ascent/tightening/tightening.hpp"

namespace dualmatch {
namespace {

constexpr std::int64_t kRoundingPeriod = 5;

// Progress is judged once in so many iterations. The bound has stalled where it closed less than
// kStalled of the gap, and is stuck where it rose by kNegligible of the gap or of a typical cost.
constexpr std::int64_t kWindow = 2 * kRoundingPeriod;
constexpr double kStalled = 0.3;
constexpr double kNegligible = 1e-6;

// New triplets get so many windows to move a bound that is stuck.
constexpr int kPatience = 5;

}  // namespace

void ascend(Decomposition& decomposition, Run& run, const Iteration& iterate) {
  Tightening tightening(decomposition);
  double earlier = -kInfinity;
  int windows_stuck = 0;
  for (std::int64_t k = 0;; ++k) {
    const double bound = iterate(k % kRoundingPeriod == 0);
    run.raise_bound(bound);
    if (!run.next_iteration()) return;
    if (k % kWindow != 0) continue;

    const double progress = bound - std::exchange(earlier, bound);
    const double gap = run.cost() - bound;
    const double negligible = kNegligible * std::min(gap, decomposition.typical_cost());
    const bool stuck = progress <= negligible;
    windows_stuck = stuck ? windows_stuck + 1 : 0;
    if (windows_stuck > kPatience) return;
    const bool tightened =
        run.options().tighten && progress < kStalled * gap && tightening.tighten(negligible, stuck);
    if (stuck && !tightened) return;
  }
}

void solve_by_ascent(const Problem& problem, const CostSurvey& survey, Run& run) {
  MatchingEngine<> engine;
  Decomposition decomposition(engine, problem, survey, scheme_of(run.options().method),
                              run.deadline());
  Rounder rounder(decomposition, run.deadline());
  ascend(decomposition, run, [&](bool round) {
    if (!round) return decomposition.iterate();
    const double bound = rounder.iterate();
    for (const Matching& matching : rounder.matchings()) run.offer(matching);
    return bound;
  });
}

}  // namespace dualmatch
