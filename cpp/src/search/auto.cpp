#include "search/auto.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "search/coarse_costs.hpp"
#include "search/exact_search.hpp"
#include "search/tree/star_search.hpp"

namespace dualmatch {

namespace {

// The problem has the run's matchings, and none costs more than in the run, unless that is `known`
// or more. Returns the search's bound.
double run_search(const Problem& problem, const CostSurvey& survey, Run& run,
                  const std::function<bool()>& goes_on, double known = kInfinity) {
  Team team(run.options().threads, run.deadline());
  ExactSearch search(problem, run.best_matching(), {}, {survey, run.options().seed},
                     run.deadline());
  search.lower_ceiling(run.options().cutoff);
  if (known < kInfinity) search.lower_ceiling(std::nextafter(known, -kInfinity));
  const auto report = [&] {
    if (search.incumbent().matching()) run.offer(*search.incumbent().matching());
    run.raise_bound(std::min(search.bound(), known));
  };
  try {
    do {
      search.step(run.slack(), team);
      report();
    } while (goes_on() && !search.is_closed());
  } catch (const Expired&) {
    report();
  }
  return search.bound();
}

// Where it suits the problem, it is the first iteration.
void try_stars(const Problem& problem, const CostSurvey& survey, Run& run) {
  if (!suits_stars(problem, survey)) return;
  Incumbent incumbent(problem);
  if (const std::optional<Matching> best = run.best_matching()) incumbent.offer(*best);
  incumbent.lower_ceiling(run.options().cutoff);
  const double bound = search_by_stars(problem, survey, run.slack(), incumbent, run.deadline());
  if (incumbent.matching()) run.offer(*incumbent.matching());
  run.raise_bound(std::min(bound, incumbent.cost()));
  run.next_iteration();
}

void search_coarsely(const CoarseCosts& costs, Run& run) {
  const auto search = [&](const Problem& problem, double known) {
    CostSurvey survey = survey_costs(problem, run.deadline());
    survey.step = costs.step();
    return run_search(problem, survey, run, [&run] { return run.next_iteration(); }, known);
  };
  const double bound = search(costs.rounded_down(run.deadline()), kInfinity);
  // A better matching then pays nothing that is rounded.
  if (!run.finished() && bound + costs.least_loss() >= run.cost())
    search(costs.rounded_up(run.deadline()), run.cost());
}

}  // namespace

void solve_auto(const Problem& problem, const CostSurvey& survey, Run& run) {
  const std::optional<CoarseCosts> coarse = CoarseCosts::find(problem, survey.step, run.deadline());
  const bool needs_rounding = coarse && coarse->least_loss() < kInfinity;
  CostSurvey own = survey;
  if (coarse && !needs_rounding) own.step = coarse->step();
  try_stars(problem, own, run);
  if (needs_rounding && !run.finished()) search_coarsely(*coarse, run);
  if (!run.finished()) run_search(problem, own, run, [&run] { return run.next_iteration(); });
}

void close_blurred_gap(const Problem& problem, const CostSurvey& survey, Run& run) {
  int steps = 0;
  run_search(problem, survey, run, [&] { return !run.solved() && ++steps < Run::kPatience; });
}

}  // namespace dualmatch
