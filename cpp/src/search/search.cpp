#include "search/search.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "search/components.hpp"

namespace dualmatch {
namespace {

// The bound has stalled when the relaxation has less to give than this share of the gap.
constexpr double kStallShare = 0.2;

constexpr double kStepWork = 5000.0;  // whatever the size of the problem

// The problem is rebuilt when pruning leaves this share of it, before and after the bound stalls.
constexpr double kShrinkShare = 0.65;
constexpr double kLastShrinkShare = 0.8;

}  // namespace

Search::Search(const Problem& problem, const std::optional<Matching>& matching,
               pair_coupled::WarmStart start, const SearchSettings& settings, Deadline& deadline)
    : problem_(&problem),
      settings_(settings),
      deadline_(&deadline),
      random_(settings.seed),
      incumbent_(problem),
      start_(std::move(start)) {
  if (matching) incumbent_.offer(*matching);
}

double Search::step(double slack, Team& team) {
  if (is_closed_) return 0.0;
  deadline_->check();
  slack_ = slack;
  work_ = kStepWork;
  if (tree_) {
    branch(team);
  } else if (root_) {
    relax(team);
  } else {
    if (!parts_) begin(team);
    if (parts_) step_parts(team);
  }
  if (is_closed_) {
    release_workspace();
    parts_.reset();
  }
  return work_;
}

void Search::begin(Team& team) {
  const pair_coupled::WarmStart start = std::exchange(start_, {});
  const bool is_linear = problem_->n_pairs() == 0 && problem_->triples().empty();
  if (!is_linear) {
    std::vector<Restriction> components = split(*problem_, *deadline_);
    if (!components.empty()) return hand_over(std::move(components), problem_->offset(), start);
  }
  root_.emplace(*problem_, start, settings_.scale, team);
  work_ += root_->relaxation().work();
  exploration_.emplace(*problem_, settings_, *deadline_);
  if (root_->bound() < kInfinity) {
    const Matching matching = root_->relaxation().certificate().linear().matching();
    incumbent_.offer(matching);
    if (!is_linear && start.pace.weight == 0.0)
      exploration_->primal().improve(matching, incumbent_);
  }
  raise_bound(problem_->n_assignments() == 0 ? incumbent_.cost() : root_->bound());
}

void Search::relax(Team& team) {
  // Much of an epoch is work for one thread, so others search meanwhile, guided by the last epoch.
  if (team.size() > 1) {
    exploration_->spend_beside(root_->relaxation(), random_, incumbent_, team,
                               [&] { advance(team); });
  } else {
    advance(team);
    if (!is_closed_) exploration_->spend(root_->relaxation(), random_, incumbent_, team);
  }
  raise_bound(root_->bound());
  if (is_closed_) return;

  const bool has_stalled = root_->has_stalled(cutoff(), kStallShare);
  if (!has_stalled && !root_->is_worth_pruning(cutoff())) return;
  Pruning pruning = prune(team);
  if (pruning.open_share <= (has_stalled ? kLastShrinkShare : kShrinkShare)) {
    shrink(pruning);
  } else if (has_stalled) {
    plant_tree(std::move(pruning));
  }
}

void Search::advance(Team& team) {
  const pair_coupled::Relaxation& relaxation = root_->relaxation();
  const double work = relaxation.work();
  root_->advance(team);
  work_ += relaxation.work() - work;
  raise_bound(root_->bound());
  if (is_closed_) return;
  exploration_->primal().round(relaxation.point(), incumbent_);
  const bool seems_optimal = root_->estimate() >= cutoff().threshold();
  if (!seems_optimal) exploration_->earn(relaxation.work() - work, 0.0);
}

void Search::branch(Team& team) {
  const double cost = incumbent_.cost();
  const double work = tree_->step(slack_, incumbent_, team);
  work_ += work;
  is_closed_ = tree_->is_exhausted();
  if (!is_closed_) {
    if (incumbent_.cost() < cost) {
      exploration_->primal().improve(Matching(*incumbent_.matching()), incumbent_);
    }
    const double gap_left = cost < kInfinity ? (cost - bound_) / (cost - root_->bound()) : 1.0;
    exploration_->earn(work, gap_left);
    exploration_->spend(root_->relaxation(), random_, incumbent_, team);
  }
  raise_bound(std::min(tree_->bound(), pruned_bound_));
  if (is_closed_ || incumbent_.cost() == cost) return;

  const Pruning pruning = prune(team);
  if (pruning.open_share <= kShrinkShare) shrink(pruning);
}

void Search::step_parts(Team& team) {
  work_ += parts_->step(slack_, incumbent_, team);
  is_closed_ = parts_->is_closed() || parts_->bound() == kInfinity;
  raise_bound(std::min(parts_->bound(), pruned_bound_));
}

// The incumbent stays, so that each part of what is left has a matching to prune by.
Pruning Search::prune(Team& team) {
  const std::optional<Matching>& keep = incumbent_.matching();
  return root_->prune(cutoff(), keep ? &*keep : nullptr, team);
}

void Search::shrink(const Pruning& pruning) {
  pruned_bound_ = pruning.bound;
  const pair_coupled::WarmStart start = root_->relaxation().save(*deadline_);
  release_workspace();
  std::optional<Restriction> rest = Restriction::make(*problem_, pruning.choices, *deadline_);
  if (!rest) {
    is_closed_ = true;
    return raise_bound(pruned_bound_);
  }
  std::vector<Restriction> restrictions;
  restrictions.push_back(std::move(*rest));
  hand_over(std::move(restrictions), 0.0, start);
}

void Search::plant_tree(Pruning pruning) {
  pruned_bound_ = pruning.bound;
  Branch trunk{bound_, std::move(pruning.choices),
               std::make_shared<pair_coupled::WarmStart>(root_->relaxation().save(*deadline_))};
  tree_.emplace(*problem_, std::move(trunk), settings_.scale, settings_.memory, *deadline_);
}

void Search::hand_over(std::vector<Restriction> restrictions, double offset,
                       const pair_coupled::WarmStart& start) {
  parts_.emplace(*problem_, std::move(restrictions), offset, incumbent_.matching(), start,
                 settings_, *deadline_);
}

void Search::release_workspace() {
  tree_.reset();
  exploration_.reset();
  root_.reset();
}

// `bound` holds for every matching that is better than the incumbent.
void Search::raise_bound(double bound) {
  bound_ = std::min(cutoff().round_up(std::max(bound_, bound)), incumbent_.cost());
  is_closed_ = is_closed_ || cutoff().excludes(bound_);
}

}  // namespace dualmatch
