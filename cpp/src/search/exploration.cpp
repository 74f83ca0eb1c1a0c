#include "search/exploration.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace dualmatch {
namespace {

// The share is halved by this much fruitless work for each assignment.
constexpr double kFirstShare = 0.3;
constexpr double kLastShare = 0.03;
constexpr double kPatience = 20000;

constexpr double kLongRun = 5e7;  // work after which a tree shows whether it will end

}  // namespace

Exploration::Exploration(const Problem& problem, const CostScale& scale, Deadline& deadline)
    : problem_(&problem), scale_(scale), deadline_(&deadline) {
  searches_.emplace_back(problem, scale, deadline);
}

void Exploration::follow(const pair_coupled::Relaxation& relaxation, double work, double gap_left,
                         Random& random, Incumbent& incumbent, Team& team) {
  const double assignments = problem_->n_assignments();
  const double patience = kPatience * assignments;
  followed_ += work;
  const double hopeless = std::pow(gap_left, 3) * followed_ / (followed_ + kLongRun);
  credit_ +=
      work * std::max({kLastShare, hopeless, kFirstShare * patience / (patience + fruitless_)});
  const double least = (10.0 * relaxation.program().n_rows()) + (50.0 * assignments);
  if (credit_ < least) return;
  if (greedy_iteration_ != relaxation.iterations()) greedy_.emplace(relaxation, *deadline_);
  greedy_iteration_ = relaxation.iterations();

  const auto count = static_cast<std::size_t>(team.size());
  while (searches_.size() < count) searches_.emplace_back(*problem_, scale_, *deadline_);
  std::vector<Incumbent> finds(count, incumbent);
  const std::uint64_t seed = random.next();
  const double before = total_work();
  team.for_each(count, [&](std::size_t k) {
    Random own(Random(seed + k).next());
    searches_[k].explore(*greedy_, credit_ / static_cast<double>(count), own, finds[k]);
  });
  const double cost = incumbent.cost();
  for (const Incumbent& find : finds) {
    if (find.cost() >= cost) continue;
    if (incumbent.cost() < cost) primal().improve(*find.matching(), incumbent);
    if (find.cost() < incumbent.cost()) incumbent = find;
  }
  const double spent = total_work() - before;
  credit_ -= spent;
  fruitless_ = incumbent.cost() < cost ? 0.0 : fruitless_ + spent;
}

double Exploration::total_work() const {
  double total = 0.0;
  for (const PrimalSearch& search : searches_) total += search.work();
  return total;
}

}  // namespace dualmatch
