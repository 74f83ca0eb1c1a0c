#include "search/search.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "search/components.hpp"

namespace dualmatch {
namespace {

// The bound has stalled when the relaxation has less to give than this share of the gap.
constexpr double kStallShare = 0.2;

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

void Search::step(double slack, Team& team) {
  if (is_closed_) return;
  deadline_->check();
  slack_ = slack;
  if (tree_) {
    branch(team);
  } else if (root_) {
    relax(team);
  } else {
    if (!parts_) begin();
    if (parts_) step_parts(team);
  }
  if (is_closed_) {
    release_workspace();
    parts_.reset();
  }
}

void Search::begin() {
  const pair_coupled::WarmStart start = std::exchange(start_, {});
  const bool is_linear = problem_->n_pairs() == 0 && problem_->triples().empty();
  if (!is_linear) {
    std::vector<Restriction> components = split(*problem_, *deadline_);
    if (!components.empty()) return hand_over(std::move(components), problem_->offset(), start);
  }
  root_.emplace(*problem_, start, settings_.scale, *deadline_);
  exploration_.emplace(*problem_, settings_.scale, *deadline_);
  if (root_->bound() < kInfinity) {
    const Matching matching = root_->relaxation().certificate().linear().matching();
    incumbent_.offer(matching);
    if (!is_linear && start.pace.weight == 0.0)
      exploration_->primal().improve(matching, incumbent_);
  }
  raise_bound(problem_->n_assignments() == 0 ? incumbent_.cost() : root_->bound());
}

void Search::relax(Team& team) {
  const pair_coupled::Relaxation& relaxation = root_->relaxation();
  const double work = relaxation.work();
  root_->advance(team);
  raise_bound(root_->bound());
  if (is_closed_) return;

  exploration_->primal().round(relaxation.point(), incumbent_);
  if (root_->estimate() < cutoff().threshold()) {  // else nothing better seems to exist
    exploration_->follow(relaxation, relaxation.work() - work, 0.0, random_, incumbent_, team);
  }
  raise_bound(root_->bound());
  if (is_closed_) return;

  const bool has_stalled = root_->has_stalled(cutoff(), kStallShare);
  if (!has_stalled && !root_->is_worth_pruning(cutoff())) return;
  Pruning pruning = prune();
  if (pruning.open_share <= (has_stalled ? kLastShrinkShare : kShrinkShare) ||
      (has_stalled && !relaxation.program().has_label_rows)) {
    shrink(pruning);
  } else if (has_stalled) {
    plant_tree(std::move(pruning));
  }
}

void Search::branch(Team& team) {
  const double cost = incumbent_.cost();
  const double work = tree_->step(slack_, incumbent_, team);
  is_closed_ = tree_->is_exhausted();
  if (!is_closed_) {
    if (incumbent_.cost() < cost) {
      exploration_->primal().improve(Matching(*incumbent_.matching()), incumbent_);
    }
    const double gap_left = cost < kInfinity ? (cost - bound_) / (cost - root_->bound()) : 1.0;
    exploration_->follow(root_->relaxation(), work, gap_left, random_, incumbent_, team);
  }
  raise_bound(std::min(tree_->bound(), pruned_bound_));
  if (is_closed_ || incumbent_.cost() == cost) return;

  const Pruning pruning = prune();
  if (pruning.open_share <= kShrinkShare) shrink(pruning);
}

void Search::step_parts(Team& team) {
  parts_->step(slack_, incumbent_, team);
  is_closed_ = parts_->is_closed() || parts_->bound() == kInfinity;
  raise_bound(std::min(parts_->bound(), pruned_bound_));
}

// The incumbent stays, so that each part of what is left has a matching to prune by.
Pruning Search::prune() {
  const std::optional<Matching>& keep = incumbent_.matching();
  return root_->prune(cutoff(), keep ? &*keep : nullptr);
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
