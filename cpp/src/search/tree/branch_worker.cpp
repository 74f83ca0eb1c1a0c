#include "search/tree/branch_worker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/states.hpp"
#include "search/rewards.hpp"

namespace dualmatch {
namespace {

// A branch is rebuilt when pruning leaves this share of it, and forks when its relaxation has less
// to give than this share of the way to the cutoff.
constexpr double kRebuildShare = 0.6;
constexpr double kForkShare = 0.6;
// A branch that closes is taken to have passed the cutoff by this share of a step.
constexpr double kClosingGain = 0.3;

}  // namespace

BranchWorker::Active::Active(Restriction made, const Problem& whole,
                             const pair_coupled::WarmStart& start, const CostSurvey& survey,
                             Team& team)
    : restriction(std::move(made)),
      bounder(restriction.problem(),
              pair_coupled::project(start, whole, restriction, team.deadline()), survey, team) {}

BranchWorker::BranchWorker(const Problem& problem, const SearchSettings& settings,
                           double root_weight)
    : problem_(&problem), settings_(settings), root_weight_(root_weight) {
  if (has_sparse_rewards(problem)) pseudocosts_.emplace(problem);
}

void BranchWorker::work(Shift& shift, double slack, double effort, Team& team) {
  team_ = &team;
  const double end = work_ + effort;
  while (work_ < end && (active_ || !shift.branches.empty())) {
    team_->deadline().check();
    if (active_) {
      advance(shift, slack);
      continue;
    }
    Branch branch = take_next(shift);
    const Cutoff cutoff = Cutoff::of(shift.incumbent, slack, settings_.survey.step);
    if (cutoff.excludes(branch.bound)) {
      shift.closed_bound = std::min(shift.closed_bound, cutoff.round_up(branch.bound));
    } else {
      begin(std::move(branch), shift);
    }
  }
}

Branch BranchWorker::take_next(Shift& shift) {
  std::vector<Branch>& open = shift.branches;
  if (!shift.depth_first) {
    const auto by_bound = [](const Branch& a, const Branch& b) { return a.bound < b.bound; };
    std::iter_swap(std::min_element(open.rbegin(), open.rend(), by_bound), open.rbegin());
  }
  Branch branch = std::move(open.back());
  open.pop_back();
  return branch;
}

void BranchWorker::begin(Branch branch, Shift& shift) {
  active_.reset();
  branch_ = std::move(branch);
  work_ += 2000.0 + (10.0 * static_cast<double>(branch_.choices.size()));
  std::optional<Restriction> restriction =
      Restriction::make(*problem_, branch_.choices, team_->deadline());
  if (!restriction) return;
  if (restriction->problem().n_assignments() == 0) {
    shift.incumbent.offer(restriction->taken());
    return;
  }
  active_ = std::make_unique<Active>(std::move(*restriction), *problem_, *branch_.start,
                                     settings_.survey, *team_);
  branch_.start.reset();
  work_ += active_->bounder.relaxation().work();
}

void BranchWorker::advance(Shift& shift, double slack) {
  Bounder& bounder = active_->bounder;
  Cutoff cutoff = Cutoff::of(shift.incumbent, slack, settings_.survey.step);
  if (!cutoff.excludes(bounder.bound()) && !bounder.relaxation().program().is_linear()) {
    work_ -= bounder.relaxation().work();
    bounder.advance(*team_);
    work_ += bounder.relaxation().work();
  }
  branch_.bound = std::max(branch_.bound, bounder.bound());
  const bool has_stalled = bounder.is_worth_forking(cutoff, kForkShare);
  if (has_stalled && !cutoff.excludes(branch_.bound) && settings_.heuristics != Heuristics::kNone) {
    round(shift);
    cutoff.cost = shift.incumbent.cost();
  }
  if (cutoff.excludes(branch_.bound)) {
    note_gain(cutoff.threshold() + (kClosingGain * cutoff.step.size));
    shift.closed_bound = std::min(shift.closed_bound, cutoff.round_up(branch_.bound));
    active_.reset();
    return;
  }
  if (!has_stalled && !bounder.is_worth_pruning(cutoff)) return;
  const Pruning pruning = bounder.prune(cutoff, nullptr, *team_);
  if (pruning.open_share > kRebuildShare && !has_stalled) return;
  shift.closed_bound = std::min(shift.closed_bound, pruning.bound);
  if (pruning.open_share <= kRebuildShare) {
    begin(narrowed(pruning), shift);
  } else {
    fork(pruning, shift);
  }
}

void BranchWorker::round(Shift& shift) {
  const Restriction& restriction = active_->restriction;
  const pair_coupled::LpSolver& relaxation = active_->bounder.relaxation();
  Incumbent best(restriction.problem());
  best.offer(relaxation.certificate().linear().matching());
  PrimalSearch primal(restriction.problem(), settings_.survey, team_->deadline());
  if (!relaxation.program().is_linear()) primal.round(relaxation.point(), best);
  work_ += primal.work();
  if (best.cost() < shift.incumbent.cost())
    shift.incumbent.offer(restriction.lift(*best.matching()));
}

void BranchWorker::note_gain(double value) {
  const std::optional<Origin> origin = std::exchange(branch_.origin, std::nullopt);
  if (pseudocosts_ && origin && std::isfinite(value - origin->value))
    pseudocosts_->note(origin->assignment, origin->moved, std::max(value - origin->value, 0.0));
}

// The branch at hand with what the pruning has decided, and a start from where it stands.
Branch BranchWorker::narrowed(const Pruning& pruning) {
  const Restriction& restriction = active_->restriction;
  Branch branch = branch_;
  for (Index state = 0; state < count_states(restriction.problem()); ++state) {
    if (pruning.choices[state] == Choice::kOpen) continue;
    branch.choices[restriction.whole_state(*problem_, state)] = pruning.choices[state];
  }
  pair_coupled::WarmStart start = active_->bounder.relaxation().save(*team_, &pruning.choices);
  start.pace.iterations = 0;
  start.pace.weight = root_weight_;  // a fork needs long dual steps, however settled the parent was
  branch.start = std::make_shared<pair_coupled::WarmStart>(
      pair_coupled::lift(start, *problem_, restriction, team_->deadline()));
  return branch;
}

void BranchWorker::fork(const Pruning& pruning, Shift& shift) {
  const Bounder& bounder = active_->bounder;
  const double value = (bounder.bound() + std::max(bounder.bound(), bounder.estimate())) / 2;
  note_gain(value);
  const Index own = choose_branch(
      bounder.relaxation(), pruning.choices,
      pseudocosts_ ? pseudocosts_->weights(active_->restriction) : std::vector<double>());
  const Index a = active_->restriction.whole_assignment(own);
  const double x = bounder.relaxation().point().x[own];
  Branch without = narrowed(pruning);
  Branch with = without;
  // What pruning has decided need not be symmetric: it loses no matching that is wanted.
  const std::vector<Index> orbit = orbit_of(*problem_, a, branch_.mirrors);
  for (const Index image : orbit) without.choices[image] = Choice::kRuledOut;
  without.origin = {a, x, value};
  with.choices[a] = Choice::kTaken;
  with.bound = std::max(with.bound, bounder.state_bounds()[own]);
  with.origin = {a, 1 - x, value};
  const auto moves_it = [&](const Mirror* mirror) { return mirror->reflect(*problem_, a) != a; };
  with.mirrors.erase(std::remove_if(with.mirrors.begin(), with.mirrors.end(), moves_it),
                     with.mirrors.end());
  // Deep in a dive, a branch that must wait shares the start of an ancestor, to bound the memory.
  constexpr std::size_t kStartsInDive = 16;
  if (shift.depth_first && shift.branches.size() >= kStartsInDive)
    without.start = shift.branches.back().start;
  shift.branches.push_back(std::move(without));
  shift.branches.push_back(std::move(with));
  active_.reset();
}

}  // namespace dualmatch
