#include "search/auto.hpp"

#include "search/exact_search.hpp"

namespace dualmatch {

namespace {

void run_search(const Problem& problem, const CostSurvey& survey, Run& run,
                const std::function<bool()>& goes_on) {
  Team team(run.options().threads, run.deadline());
  ExactSearch search(problem, run.best_matching(), {}, {survey, run.options().seed},
                     run.deadline());
  search.lower_ceiling(run.options().cutoff);
  const auto report = [&] {
    if (search.incumbent().matching()) run.offer(*search.incumbent().matching());
    run.raise_bound(search.bound());
  };
  try {
    do {
      search.step(run.slack(), team);
      report();
    } while (goes_on() && !search.is_closed());
  } catch (const Expired&) {
    report();
  }
}

}  // namespace

void solve_auto(const Problem& problem, const CostSurvey& survey, Run& run) {
  run_search(problem, survey, run, [&run] { return run.next_iteration(); });
}

void close_blurred_gap(const Problem& problem, const CostSurvey& survey, Run& run) {
  int steps = 0;
  run_search(problem, survey, run, [&] { return !run.solved() && ++steps < Run::kPatience; });
}

}  // namespace dualmatch
