#include "search/primal/primal_search.hpp"

#include <algorithm>

#include <cmath>
#include <utility>

#include "model/states.hpp"
#include "search/primal/fusion.hpp"

namespace dualmatch {

PrimalSearch::PrimalSearch(const Problem& problem, const CostSurvey& survey, Deadline& deadline)
    : problem_(&problem),
      survey_(survey),
      deadline_(&deadline),
      local_search_(problem, survey, deadline),
      linear_(problem) {}

void PrimalSearch::improve(const Matching& candidate, Incumbent& incumbent) {
  const std::optional<Matching> before = incumbent.matching();
  const Matching descended = local_search_.descend(candidate);
  incumbent.offer(descended);
  // Local search may trade a rule for a reward that is far above the other costs.
  if (!incumbent.matching()) incumbent.offer(candidate);
  if (!before) return;
  const Matching fused = fuse(*problem_, survey_, *before, descended, *deadline_);
  work_ += 2.0 * static_cast<double>(problem_->triples().size());
  if (fused != *before && fused != descended) incumbent.offer(local_search_.descend(fused));
}

void PrimalSearch::round(const pair_coupled::Point& point, Incumbent& incumbent) {
  const Problem& problem = *problem_;
  std::vector<double> costs(point.x.size());
  for (Index state = 0; state < count_states(problem); ++state) {
    const double worth = state < problem.n_assignments() ? 1.0 : 0.5;  // it serves two or one
    costs[state] = cost_of_state(problem, state) < kInfinity ? -worth * point.x[state] : kInfinity;
  }
  work_ += 10.0 * static_cast<double>(costs.size());
  if (!linear_.solve(costs.data(), costs.data() + no_label_state(problem, 0),
                     costs.data() + unused_state(problem, 0), *deadline_) ||
      linear_.matching() == last_rounding_) {
    return;
  }
  last_rounding_ = linear_.matching();
  if (last_rounding_ != incumbent.matching()) improve(last_rounding_, incumbent);
}

// Whether a candidate is far from the incumbent, and yet better than such candidates have been.
bool PrimalSearch::is_promising(const Matching& candidate, const Incumbent& incumbent) {
  if (!incumbent.matching()) return false;
  std::size_t differing = 0;
  for (std::size_t node = 0; node < candidate.size(); ++node) {
    differing += candidate[node] != (*incumbent.matching())[node] ? 1 : 0;
  }
  const double cost = score(*problem_, candidate).value();
  if (4 * differing < candidate.size() || cost == kInfinity) return false;
  const bool is_better = cost < rival_cost_;
  // It falls faster than it rises, and so follows the better of them.
  rival_cost_ = rival_cost_ == kInfinity
                    ? cost
                    : rival_cost_ + ((is_better ? 0.5 : 0.05) * (cost - rival_cost_));
  return is_better && cost > incumbent.cost();
}

void PrimalSearch::explore(const Greedy& greedy, double effort, Random& random,
                           Incumbent& incumbent) {
  // Noise, and a short walk before the fusion, keep a draw from falling into the incumbent's
  // valley.
  constexpr double kMostNoise = 5.0;  // in typical costs
  constexpr double kWalk = 10.0;      // in draws
  constexpr double kLongWalks = 5.0;
  const double end = work() + effort;
  const double share = incumbent.matching() ? incumbents_share() : 0.0;
  double cost = incumbent.cost();
  double before = work();
  const auto note = [&](Yield& yield) {
    if (cost < kInfinity) yield.gain += cost - incumbent.cost();
    yield.work += work() - std::exchange(before, work());
    cost = incumbent.cost();
  };
  for (Yield* yield : {&of_draws_, &of_kicks_}) *yield = {yield->gain / 2, yield->work / 2};

  // A draw cannot be cut short, so what it overdraws is saved later.
  draws_credit_ += (1 - share) * effort;
  while (draws_credit_ > 0.0) {
    const double noise = kMostNoise * survey_.typical * random.uniform();
    const Matching draw = greedy.draw(local_search_.triples(), noise, random, *deadline_);
    work_ += greedy.work();
    const double walk = std::min(kWalk * greedy.work(), effort);
    Matching candidate = local_search_.explore(draw, walk, random);
    if (is_promising(candidate, incumbent))
      candidate = local_search_.explore(candidate, kLongWalks * walk, random);
    improve(candidate, incumbent);
    draws_credit_ -= work() - before;
    note(of_draws_);
  }
  if (!incumbent.matching() || (share == 0.0 && work() >= end)) return;
  incumbent.offer(
      local_search_.explore(*incumbent.matching(), std::max(share * effort, end - work()), random));
  note(of_kicks_);
}

// Each way of searching gets work as it has lately gained.
double PrimalSearch::incumbents_share() const {
  constexpr double kUsual = 0.3;
  const double kicks = of_kicks_.gain * of_draws_.work;
  const double draws = of_draws_.gain * of_kicks_.work;
  if (kicks + draws == 0.0) return kUsual;
  return std::clamp(kicks / (kicks + draws), kUsual, 0.9);
}

}  // namespace dualmatch
