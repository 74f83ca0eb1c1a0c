#include "tasks/multi/bound/multi_bound.hpp"

#include <algorithm>

#include "model/costs.hpp"
#include "search/exact_search.hpp"
#include "support/sum.hpp"
#include "tasks/multi/bound/reduced_pair.hpp"

namespace dualmatch {

// The sum of the pairs' own bounds, of which each step raises one.
class MultiBound::Stages {
 public:
  Stages(const MultiProblem& problem, std::uint64_t seed) : problem_(&problem), seed_(seed) {
    Deadline never;
    for (const ObjectPair& pair : problem.pairs()) {
      bounds_.push_back(simple_bound(*pair.problem, never));
    }
  }

  double step(Team& team) {
    constexpr double kEffort = 1e8;
    if (has_stalled()) return 0.0;
    const std::size_t p = matchings_.size();
    const multi::ReducedPair pair(problem_->pairs()[p], team.deadline());
    Matching matching(problem_->n_points(pair.first()), kNoLabel);
    double work = 0.0;
    if (pair.is_possible()) {
      ExactSearch search(pair.problem(), {}, {}, {pair.survey(), seed_}, team.deadline());
      while (!search.is_closed() && work < kEffort) work += search.step(0.0, team);
      bounds_[p] = std::max(bounds_[p], search.bound());
      if (const auto& best = search.incumbent().matching()) matching = pair.lift(*best);
    } else {
      bounds_[p] = kInfinity;
    }
    matchings_.push_back(matching);
    return work;
  }

  double bound() const {
    Sum sum;
    for (const double bound : bounds_) sum.add(bound);
    return sum.rounded_down();
  }

  bool has_stalled() const { return matchings_.size() == bounds_.size(); }
  const std::vector<Matching>& matchings() const { return matchings_; }

 private:
  const MultiProblem* problem_;
  std::uint64_t seed_;
  std::vector<double> bounds_;
  std::vector<Matching> matchings_;
};

MultiBound::MultiBound(const MultiProblem& problem, std::uint64_t seed, Deadline& /*deadline*/)
    : stages_(std::make_unique<Stages>(problem, seed)) {}

MultiBound::~MultiBound() = default;

double MultiBound::step(const Cutoff& /*cutoff*/, const Clusters* /*best*/, Team& team) {
  return stages_->step(team);
}

double MultiBound::bound() const { return stages_->bound(); }
bool MultiBound::has_stalled() const { return stages_->has_stalled(); }

std::vector<Matching> MultiBound::suggestions() const {
  return has_stalled() ? stages_->matchings() : std::vector<Matching>();
}

std::optional<Clusters> MultiBound::found() const { return {}; }

}  // namespace dualmatch
