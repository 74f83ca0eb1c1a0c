#include "dualmatch/multi_solve.hpp"

#include <limits>
#include <utility>

#include "model/clusters.hpp"
#include "run/run.hpp"
#include "tasks/multi/flat.hpp"
#include "tasks/multi/turns.hpp"

namespace dualmatch {
namespace {

using multi::flatten;
using multi::unflatten;

Options options_for_run(const MultiProblem& problem, const MultiOptions& given) {
  Options options;
  options.time_limit = given.time_limit;
  options.max_iterations = given.max_iterations;
  options.gap = given.gap;
  options.seed = given.seed;
  options.threads = given.threads;
  options.patience = given.patience;
  options.cutoff = given.cutoff;
  if (given.start) check_clusters("start", *given.start, problem);
  options.start = flatten(problem, given.start.value_or(Clusters()));
  if (!given.callback) return options;
  options.callback = [&problem, &given](const Progress& now) {
    const Clusters clusters =
        now.assignment != nullptr ? unflatten(problem, *now.assignment) : Clusters();
    return given.callback({now.iteration, now.seconds, now.cost, now.bound, now.gap,
                           now.assignment != nullptr ? &clusters : nullptr});
  };
  return options;
}

}  // namespace

MultiResult solve(const MultiProblem& problem, const MultiOptions& options) {
  Deadline deadline(options.time_limit, options.interrupted);
  const Options for_run = options_for_run(problem, options);
  const auto n_points = static_cast<Index>(for_run.start->size());
  const auto scorer = [&](const Matching& flat) {
    return score(problem, unflatten(problem, flat));
  };
  Run run(for_run, {n_points, n_points, scorer}, deadline,
          std::numeric_limits<std::int64_t>::max());
  deadline.renew_patience(kInfinity);  // until the search has its first solution
  Result result = run.execute([&] {
    MultiBound bound(problem, options.seed);
    run.raise_bound(bound.bound());
    // An interrupt is first polled after 20 ms, so even the shortest run has that long for this.
    Deadline lenient(kInfinity, [&deadline] { return deadline.expired(); });
    const CostSurvey survey = multi::survey_costs(problem, lenient);
    run.set_precision(survey);
    if (n_points == 0) run.raise_bound(run.cost());
    if (run.finished()) return;
    multi::Turns(problem, options.start.value_or(Clusters()), survey, bound, run).take_all();
  });
  std::optional<Clusters> clusters;
  if (result.assignment) clusters = unflatten(problem, *result.assignment);
  return {std::move(clusters), result.cost,       result.bound,   result.gap,
          result.status,       result.iterations, result.seconds, std::move(result.history)};
}

}  // namespace dualmatch
