#include "search/primal_scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "search/rewards.hpp"

namespace dualmatch {
namespace {

// What part of the bound's work a kind of search gets.
struct Share {
  double first;
  double patience;  // the fruitless work, for each assignment, that halves it
  double least;     // in a very long run
  double hopeless;  // when a long tree has closed none of its gap
};

constexpr Share kGreedyShare{0.2, 20000.0, 0.03, 0.5};
constexpr Share kChainShare{1.0, 2000.0, 0.1, 0.3};
constexpr Share kNeighbourhoodShare{0.2, 3000.0, 0.15, 0.4};
constexpr double kLeastShare = 0.03;

constexpr double kLeastNeighbourhoodEffort = 5e5;
constexpr double kLongRun = 5e7;  // work after which a tree shows whether it will end
constexpr double kVeryLongRun = 4e8;

}  // namespace

PrimalScheduler::PrimalScheduler(const Problem& problem, const SearchSettings& settings,
                                 Deadline& deadline)
    : problem_(&problem),
      settings_(settings),
      deadline_(&deadline),
      neighbourhoods_(problem, settings, deadline) {
  searches_.emplace_back(problem, settings.survey, deadline);
  if (has_sparse_rewards(problem)) chains_.emplace(problem, settings.survey, deadline);
}

void PrimalScheduler::earn(double work, double gap_left) {
  followed_ += work;
  const double hopeless = std::pow(gap_left, 3) * followed_ / (followed_ + kLongRun);
  const auto pay = [&](Account& account, const Share& share) {
    const double patience = share.patience * problem_->n_assignments();
    const double hopeful = share.first * patience / (patience + account.fruitless);
    const double least =
        std::max(kLeastShare, share.least * followed_ / (followed_ + kVeryLongRun));
    account.credit += work * std::max({least, share.hopeless * hopeless, hopeful});
  };
  pay(chains_ ? of_chains_ : of_greedy_, chains_ ? kChainShare : kGreedyShare);
  if (settings_.heuristics == Heuristics::kAll) pay(of_neighbourhoods_, kNeighbourhoodShare);
}

void PrimalScheduler::spend(const pair_coupled::LpSolver& relaxation, Random& random,
                            Incumbent& incumbent, Team& team) {
  std::vector<Errand> errands = plan(relaxation, 0, team, random, incumbent);
  team.for_each(errands.size(), [&](std::size_t k) { run(errands[k]); });
  collect(errands, incumbent.cost(), incumbent);
}

void PrimalScheduler::spend_beside(const pair_coupled::LpSolver& relaxation, Random& random,
                                   Incumbent& incumbent, Team& team,
                                   const std::function<void()>& meanwhile) {
  std::vector<Errand> errands = plan(relaxation, 1, team, random, incumbent);
  if (errands.empty()) return meanwhile();
  const double cost = incumbent.cost();
  team.for_each_beside(errands.size(), [&](std::size_t k) { run(errands[k]); }, meanwhile);
  collect(errands, cost, incumbent);
}

std::vector<PrimalScheduler::Errand> PrimalScheduler::plan(const pair_coupled::LpSolver& relaxation,
                                                           std::size_t first_search, Team& team,
                                                           Random& random,
                                                           const Incumbent& incumbent) {
  std::vector<Errand> errands;
  const double effort = of_neighbourhoods_.credit;
  if (effort > kLeastNeighbourhoodEffort && incumbent.matching() &&
      neighbourhoods_.choose(relaxation, *incumbent.matching(), effort, random, team)) {
    errands.push_back({&of_neighbourhoods_, nullptr, effort, Random(random.next()), incumbent});
  }
  if (chains_ && incumbent.matching() && of_chains_.credit > 10.0 * problem_->n_assignments()) {
    if (std::exchange(chains_iteration_, relaxation.iterations()) != relaxation.iterations())
      chains_->follow(relaxation);
    errands.push_back({&of_chains_, nullptr, of_chains_.credit, Random(random.next()), incumbent});
  }
  const double least = (10.0 * relaxation.program().n_rows()) + (50.0 * problem_->n_assignments());
  if (of_greedy_.credit < least) return errands;
  if (greedy_iteration_ != relaxation.iterations()) greedy_.emplace(relaxation, *deadline_);
  greedy_iteration_ = relaxation.iterations();
  const auto end = static_cast<std::size_t>(team.size());
  while (searches_.size() < end) searches_.emplace_back(*problem_, settings_.survey, *deadline_);
  for (std::size_t k = first_search; k < end; ++k) {
    errands.push_back({&of_greedy_, &searches_[k],
                       of_greedy_.credit / static_cast<double>(end - first_search),
                       Random(random.next()), incumbent});
  }
  return errands;
}

void PrimalScheduler::run(Errand& errand) {
  if (errand.account == &of_chains_) {
    errand.spent = chains_->search(errand.effort, errand.random, errand.find);
    return;
  }
  if (errand.account == &of_neighbourhoods_) {
    errand.spent = neighbourhoods_.search(errand.effort, errand.random, errand.find);
    return;
  }
  const double before = errand.primal->work();
  errand.primal->explore(*greedy_, errand.effort, errand.random, errand.find);
  errand.spent = errand.primal->work() - before;
}

void PrimalScheduler::collect(const std::vector<Errand>& errands, double cost_before,
                              Incumbent& incumbent) {
  for (const Errand& errand : errands) {
    Account& account = *errand.account;
    account.credit -= errand.spent;
    account.fruitless += errand.spent;
    if (errand.find.cost() >= cost_before) continue;
    account.fruitless = 0.0;
    primal().improve(*errand.find.matching(), incumbent);
    if (errand.find.cost() < incumbent.cost()) incumbent = errand.find;
  }
}

}  // namespace dualmatch
