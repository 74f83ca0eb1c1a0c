#include "search/tree/explorer.hpp"

#include <algorithm>
#include <utility>

#include "model/states.hpp"
#include "search/tree/branching.hpp"

namespace dualmatch {
namespace {

// A branch is rebuilt when pruning leaves this share of it, and forks when its relaxation has less
// to give than this share of the way to the cutoff.
constexpr double kRebuildShare = 0.6;
constexpr double kForkShare = 0.6;

}  // namespace

Explorer::Active::Active(Restriction made, const Problem& whole,
                         const pair_coupled::WarmStart& start, const CostScale& scale, Team& team)
    : restriction(std::move(made)),
      subproblem(restriction.problem(),
                 pair_coupled::project(start, whole, restriction, team.deadline()), scale, team) {}

Explorer::Explorer(const Problem& problem, const CostScale& scale, double root_weight,
                   Deadline& deadline)
    : problem_(&problem), scale_(scale), root_weight_(root_weight), alone_(1, deadline) {}

void Explorer::work(Shift& shift, double slack, double effort) {
  const double end = work_ + effort;
  while (work_ < end && (active_ || !shift.branches.empty())) {
    alone_.deadline().check();
    if (active_) {
      advance(shift, slack);
      continue;
    }
    Branch branch = take_next(shift);
    const Cutoff cutoff{shift.incumbent.cost(), slack, scale_.granule};
    if (cutoff.excludes(branch.bound)) {
      shift.closed_bound = std::min(shift.closed_bound, cutoff.round_up(branch.bound));
    } else {
      begin(std::move(branch), shift);
    }
  }
}

Branch Explorer::take_next(Shift& shift) {
  std::vector<Branch>& open = shift.branches;
  if (!shift.depth_first) {
    const auto by_bound = [](const Branch& a, const Branch& b) { return a.bound < b.bound; };
    std::iter_swap(std::min_element(open.rbegin(), open.rend(), by_bound), open.rbegin());
  }
  Branch branch = std::move(open.back());
  open.pop_back();
  return branch;
}

void Explorer::begin(Branch branch, Shift& shift) {
  active_.reset();
  branch_ = std::move(branch);
  work_ += 2000.0 + (10.0 * static_cast<double>(branch_.choices.size()));
  std::optional<Restriction> restriction =
      Restriction::make(*problem_, branch_.choices, alone_.deadline());
  if (!restriction) return;
  if (restriction->problem().n_assignments() == 0) {
    shift.incumbent.offer(restriction->taken());
    return;
  }
  active_ =
      std::make_unique<Active>(std::move(*restriction), *problem_, *branch_.start, scale_, alone_);
  branch_.start.reset();
  work_ += active_->subproblem.relaxation().work();
}

void Explorer::advance(Shift& shift, double slack) {
  Subproblem& subproblem = active_->subproblem;
  Cutoff cutoff{shift.incumbent.cost(), slack, scale_.granule};
  if (!cutoff.excludes(subproblem.bound()) && subproblem.relaxation().program().n_terms() > 0) {
    work_ -= subproblem.relaxation().work();
    subproblem.advance(alone_);
    work_ += subproblem.relaxation().work();
  }
  branch_.bound = std::max(branch_.bound, subproblem.bound());
  const bool has_stalled = subproblem.has_stalled(cutoff, kForkShare);
  if (has_stalled && !cutoff.excludes(branch_.bound)) {
    round(shift);
    cutoff.cost = shift.incumbent.cost();
  }
  if (cutoff.excludes(branch_.bound)) {
    shift.closed_bound = std::min(shift.closed_bound, cutoff.round_up(branch_.bound));
    active_.reset();
    return;
  }
  if (!has_stalled && !subproblem.is_worth_pruning(cutoff)) return;
  const Pruning pruning = subproblem.prune(cutoff, nullptr, alone_);
  if (pruning.open_share > kRebuildShare && !has_stalled) return;
  shift.closed_bound = std::min(shift.closed_bound, pruning.bound);
  if (pruning.open_share <= kRebuildShare) {
    begin(narrowed(pruning), shift);
  } else {
    fork(pruning, shift);
  }
}

void Explorer::round(Shift& shift) {
  const Restriction& restriction = active_->restriction;
  const pair_coupled::Relaxation& relaxation = active_->subproblem.relaxation();
  Incumbent best(restriction.problem());
  best.offer(relaxation.certificate().linear().matching());
  PrimalSearch primal(restriction.problem(), scale_, alone_.deadline());
  if (relaxation.program().n_terms() > 0) primal.round(relaxation.point(), best);
  work_ += primal.work();
  if (best.cost() < shift.incumbent.cost())
    shift.incumbent.offer(restriction.lift(*best.matching()));
}

// The branch at hand with what the pruning has decided, and a start from where it stands.
Branch Explorer::narrowed(const Pruning& pruning) const {
  const Restriction& restriction = active_->restriction;
  Branch branch = branch_;
  for (Index state = 0; state < count_states(restriction.problem()); ++state) {
    if (pruning.choices[state] == Choice::kOpen) continue;
    branch.choices[restriction.whole_state(*problem_, state)] = pruning.choices[state];
  }
  pair_coupled::WarmStart start = active_->subproblem.relaxation().save(alone_.deadline());
  start.pace.weight = root_weight_;  // a fork needs long dual steps, however settled the parent was
  branch.start = std::make_shared<pair_coupled::WarmStart>(
      pair_coupled::lift(start, *problem_, restriction, alone_.deadline()));
  return branch;
}

void Explorer::fork(const Pruning& pruning, Shift& shift) {
  const Index a = choose_branch(active_->subproblem.relaxation(), pruning.choices);
  Branch without = narrowed(pruning);
  Branch with = without;
  without.choices[active_->restriction.whole_assignment(a)] = Choice::kRuledOut;
  with.choices[active_->restriction.whole_assignment(a)] = Choice::kTaken;
  with.bound = std::max(with.bound, active_->subproblem.state_bounds()[a]);
  // Deep in a dive, a branch that must wait shares the start of an ancestor, to bound the memory.
  constexpr std::size_t kStartsInDive = 16;
  if (shift.depth_first && shift.branches.size() >= kStartsInDive)
    without.start = shift.branches.back().start;
  shift.branches.push_back(std::move(without));
  shift.branches.push_back(std::move(with));
  active_.reset();
}

}  // namespace dualmatch
