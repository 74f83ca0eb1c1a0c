#include "dualmatch/multi_solve.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <unordered_map>
#include <utility>

#include "model/clusters.hpp"
#include "run/run.hpp"
#include "tasks/multi/bound/multi_bound.hpp"
#include "tasks/multi/search.hpp"

namespace dualmatch {
namespace {

// A run knows a solution as one vector, with the clusters numbered as MultiResult has them.
Matching renumber(Matching flat) {
  struct Cluster {
    Index size = 0;
    Index number = kNoLabel;
  };
  std::unordered_map<Index, Cluster> clusters;
  for (const Index cluster : flat) ++clusters[cluster].size;
  Index count = 0;
  for (Index& entry : flat) {
    Cluster& cluster = clusters[entry];
    if (entry != kNoLabel && cluster.size > 1 && cluster.number == kNoLabel)
      cluster.number = count++;
    entry = cluster.number;
  }
  return flat;
}

// The points of objects that the clusters do not cover are alone.
Matching flatten(const MultiProblem& problem, const Clusters& clusters) {
  Matching flat;
  for (std::size_t g = 0; g < problem.sizes().size(); ++g) {
    if (g < clusters.size()) {
      flat.insert(flat.end(), clusters[g].begin(), clusters[g].end());
    } else {
      flat.resize(flat.size() + problem.sizes()[g], kNoLabel);
    }
  }
  return renumber(std::move(flat));
}

Clusters unflatten(const MultiProblem& problem, const Matching& flat) {
  Clusters clusters;
  auto next = flat.begin();
  for (const Index size : problem.sizes()) {
    clusters.emplace_back(next, next + size);
    next += size;
  }
  return clusters;
}

// Gives turns to the search and to the bound.
class Turns {
 public:
  Turns(const MultiProblem& problem, const Clusters& start, const CostSurvey& survey,
        MultiBound& bound, Run& run)
      : problem_(problem),
        step_(survey.step),
        run_(run),
        bound_(bound),
        links_(problem, survey, run.deadline()),
        search_(links_, start, run.options().threads, run.options().seed, run.deadline()),
        team_(run.options().threads, run.deadline()) {}

  void take_all() {
    try {
      do {
        if (is_bounds_turn()) {
          raise_bound();
        } else {
          search();
        }
      } while (run_.next_iteration() && !has_stalled());
    } catch (const Expired&) {
      hear_bound();
    }
    if (run_.solved()) return;
    run_.offer(renumber(search_.best()));
    for (multi::Partition& draft : search_.drafts()) run_.offer(renumber(std::move(draft)));
  }

 private:
  bool is_bounds_turn() const { return credit_ > 0.0 && !bound_.has_stalled(run_.cost()); }

  // The bound's work for each unit of the search's. It grows while the search finds nothing.
  double bounds_share() const {
    if (!search_.has_settled()) return 0.0;
    const double drought = search_.work() / std::max(search_.work_at_gain(), links_.size());
    return std::clamp(drought - 1.0, 0.3, 3.0);
  }

  void search() {
    const double before = search_.work();
    if (search_.step(team_)) run_.offer(renumber(search_.best()));
    credit_ += bounds_share() * (search_.work() - before);
  }

  void raise_bound() {
    std::optional<Clusters> best;
    if (const auto flat = run_.best_matching()) best = unflatten(problem_, *flat);
    const Cutoff cutoff{run_.cost(), run_.slack(), step_, run_.options().cutoff};
    credit_ -= bound_.step(cutoff, best ? &*best : nullptr, team_);
    if (hear_bound() && search_.adopt(*found_)) run_.offer(renumber(search_.best()));
    if (!is_bounds_turn()) search_.suggest(bound_.suggestions());
  }

  // Says whether the bound has found a new solution.
  bool hear_bound() {
    std::optional<Clusters> found = bound_.found();
    const bool is_new = found && found != found_;
    if (is_new) {
      run_.offer(flatten(problem_, *found));
      found_ = std::move(found);
    }
    run_.raise_bound(bound_.bound());
    return is_new;
  }

  bool has_stalled() const {
    constexpr double kDrought = 20.0;      // in all the work up to the last gain
    constexpr double kLeastDrought = 2e5;  // for each point, link and term
    return bound_.has_stalled() &&
           search_.work() > (kDrought * search_.work_at_gain()) + (kLeastDrought * links_.size());
  }

  const MultiProblem& problem_;
  CostStep step_;
  Run& run_;
  MultiBound& bound_;
  multi::Links links_;
  multi::Search search_;
  Team team_;
  std::optional<Clusters> found_;
  double credit_ = 0.0;  // the work that the bound is owed
};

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
  Result result = run.execute([&] {
    MultiBound bound(problem, options.seed, deadline);
    run.raise_bound(bound.bound());
    // An interrupt is first polled after 20 ms, so even the shortest run has that long for this.
    Deadline lenient(kInfinity, [&deadline] { return deadline.expired(); });
    const CostSurvey survey = multi::survey_costs(problem, lenient);
    run.set_precision(survey);
    if (n_points == 0) run.raise_bound(run.cost());
    if (run.finished()) return;
    Turns(problem, options.start.value_or(Clusters()), survey, bound, run).take_all();
  });
  std::optional<Clusters> clusters;
  if (result.assignment) clusters = unflatten(problem, *result.assignment);
  return {std::move(clusters), result.cost,       result.bound,   result.gap,
          result.status,       result.iterations, result.seconds, std::move(result.history)};
}

}  // namespace dualmatch
