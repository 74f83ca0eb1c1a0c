#include "tasks/multi/bound/pair_searches.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tasks/multi/bound/pair_tasks.hpp"

namespace dualmatch::multi_bound {
namespace {

constexpr double kStepWork = 5e6;  // for each thread
// A search's work at an effort of 1.
constexpr double kLeastWork = 1e8;
constexpr double kWorkForElement = 3000.0;

}  // namespace

PairSearches::Search::Search(Job job, std::uint64_t seed, Deadline& deadline)
    : pair(std::move(job.pair)),
      exact(pair.problem(), job.matching, std::move(job.start),
            {survey_costs(pair.problem(), deadline), seed}, deadline) {}

PairSearches::PairSearches(std::size_t n_jobs, MakeJob make_job, double slack, double effort,
                           std::uint64_t seed)
    : make_job_(std::move(make_job)),
      slack_(slack),
      effort_(effort),
      seed_(seed),
      outcomes_(n_jobs) {}

double PairSearches::step(Team& team) {
  if (lanes_.empty()) {
    for (std::size_t job = 0; job < std::min<std::size_t>(team.size(), outcomes_.size()); ++job) {
      lanes_.push_back({job, nullptr});
    }
  }
  for_each_pair(lanes_.size(), team, [&](std::size_t k, Team& own) {
    Lane& lane = lanes_[k];
    while (lane.job < outcomes_.size() && lane.work < kStepWork) {
      if (advance(lane, own)) continue;
      lane.search.reset();
      lane.job += lanes_.size();
      ++lane.n_done;
    }
  });
  double work = 0.0;
  for (Lane& lane : lanes_) {
    work += std::exchange(lane.work, 0.0);
    n_done_ += std::exchange(lane.n_done, 0);
  }
  work_ += work;
  return work;
}

// Returns whether the lane's search goes on.
bool PairSearches::advance(Lane& lane, Team& team) {
  Outcome& outcome = outcomes_[lane.job];
  if (!lane.search) {
    std::optional<Job> job = make_job_(lane.job, team);
    if (!job) {
      outcome = {kInfinity, {}, true};
      return false;
    }
    lane.search = std::make_unique<Search>(std::move(*job), seed_ + lane.job, team.deadline());
  }
  Search& search = *lane.search;
  const double work = search.exact.step(slack_, team);
  search.work += work;
  lane.work += work;
  // The bound of a closed search is a matching's cost, which was rounded to the nearest.
  const double bound = search.exact.bound();
  outcome = {
      bound < kInfinity ? std::nextafter(bound, -kInfinity) : bound, {}, search.exact.is_closed()};
  if (const auto& best = search.exact.incumbent().matching())
    outcome.matching = search.pair.lift(*best);
  return !outcome.is_closed &&
         search.work <
             effort_ * (kLeastWork + (kWorkForElement * count_elements(search.pair.problem())));
}

}  // namespace dualmatch::multi_bound
