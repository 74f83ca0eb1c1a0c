#include "search/search.hpp"

#include <algorithm>
#include <utility>

#include "model/states.hpp"
#include "search/components.hpp"
#include "search/exploration.hpp"

namespace dualmatch {
namespace {

// The problem is rebuilt when pruning leaves this share of it, or this once the bound has stalled,
// which is when the relaxation has less to give than this share of the gap.
constexpr double kShrinkShare = 0.65;
constexpr double kLastShrinkShare = 0.8;
constexpr double kStallShare = 0.2;

}  // namespace

struct Search::Part {
  Part(Restriction made, const Search& whole, const pair_coupled::WarmStart& start,
       const Settings& settings)
      : restriction(std::move(made)),
        search(restriction.problem(),
               whole.incumbent_.matching()
                   ? std::optional(restriction.project(*whole.incumbent_.matching()))
                   : std::nullopt,
               pair_coupled::project(start, *whole.problem_, restriction), settings,
               *whole.deadline_) {}

  double size() const {
    const Problem& problem = restriction.problem();
    return static_cast<double>(problem.n_assignments() + problem.n_pairs() +
                               problem.triples().size());
  }

  Restriction restriction;
  Search search;
  double lifted_cost = kInfinity;  // of the matching that the whole has seen
};

struct Search::Workspace {
  Workspace(const Problem& problem, const pair_coupled::WarmStart& start, const CostScale& scale,
            Deadline& deadline)
      : subproblem(problem, start, scale, deadline), exploration(problem, scale, deadline) {}

  Subproblem subproblem;
  Exploration exploration;
  std::optional<Tree> tree;
};

Search::Search(const Problem& problem, const std::optional<Matching>& matching,
               pair_coupled::WarmStart start, const Settings& settings, Deadline& deadline)
    : problem_(&problem),
      settings_(settings),
      deadline_(&deadline),
      random_(settings.seed),
      incumbent_(problem),
      start_(std::move(start)) {
  if (matching) incumbent_.offer(*matching);
}

Search::~Search() = default;

// NOLINTBEGIN(misc-no-recursion): each level of parts is smaller by a fixed share

void Search::step(double slack, Team& team) {
  if (is_closed_) return;
  deadline_->check();
  if (!parts_.empty()) {
    step_parts(slack, team);
  } else if (!workspace_) {
    begin();
    if (!parts_.empty()) step_parts(slack, team);
    if (workspace_) raise_bound(workspace_->subproblem.bound(), slack);
  } else if (workspace_->tree) {
    branch(slack, team);
  } else {
    relax(slack, team);
  }
  if (is_closed_) {
    workspace_.reset();
    parts_.clear();
  }
}

void Search::step_parts(double slack, Team& team) {
  const double share = slack / static_cast<double>(parts_.size());
  std::vector<Part*> open;
  double total = 0.0;
  for (const auto& part : parts_) {
    if (part->search.is_closed()) continue;
    open.push_back(part.get());
    total += part->size();
  }
  const auto dominates = [total](const Part* part) { return part->size() > 0.6 * total; };
  if (std::any_of(open.begin(), open.end(), dominates)) {
    for (Part* part : open) part->search.step(share, team);
  } else {
    team.for_each(open.size(), [&](std::size_t k) {
      Team alone(1, *deadline_);
      open[k]->search.step(share, alone);
    });
  }

  Sum bound;
  bound.add(parts_offset_);
  bool has_improved = false;
  bool has_matching = true;
  is_closed_ = true;
  for (const auto& part : parts_) {
    const Search& search = part->search;
    if (search.bound() == kInfinity) return raise_bound(pruned_bound_, slack);
    bound.add(search.bound());
    has_improved = has_improved || search.incumbent().cost() < part->lifted_cost;
    has_matching = has_matching && search.incumbent().matching();
    is_closed_ = is_closed_ && search.is_closed();
  }
  if (has_improved && has_matching) {
    Matching matching = parts_[0]->restriction.taken();
    for (const auto& part : parts_) {
      matching = part->restriction.lift(*part->search.incumbent().matching(), std::move(matching));
      part->lifted_cost = part->search.incumbent().cost();
    }
    incumbent_.offer(std::move(matching));
  }
  raise_bound(std::min(bound.rounded_down(), pruned_bound_), slack);
}

// NOLINTEND(misc-no-recursion)

void Search::begin() {
  const pair_coupled::WarmStart start = std::exchange(start_, {});
  if (problem_->n_assignments() == 0) {
    incumbent_.offer({});
    bound_ = incumbent_.cost();
    is_closed_ = true;
    return;
  }
  const bool is_linear = problem_->n_pairs() == 0 && problem_->triples().empty();
  if (std::vector<Restriction> parts =
          is_linear ? std::vector<Restriction>() : split(*problem_, *deadline_);
      !parts.empty()) {
    parts_offset_ = problem_->offset();
    return hand_over(std::move(parts), start);
  }
  workspace_ = std::make_unique<Workspace>(*problem_, start, settings_.scale, *deadline_);
  const pair_coupled::Certificate& certificate = workspace_->subproblem.relaxation().certificate();
  if (certificate.bound() == kInfinity) return;
  if (is_linear) {
    incumbent_.offer(certificate.linear().matching());
  } else if (start.pace.weight == 0.0) {
    workspace_->exploration.primal().improve(certificate.linear().matching(), incumbent_);
  }
}

void Search::relax(double slack, Team& team) {
  Subproblem& subproblem = workspace_->subproblem;
  const double work = subproblem.relaxation().work();
  subproblem.advance(team);
  raise_bound(subproblem.bound(), slack);
  if (is_closed_) return;
  workspace_->exploration.primal().round(subproblem.relaxation().point(), incumbent_);
  if (subproblem.estimate() < cutoff(slack).threshold()) {  // else nothing better seems to exist
    workspace_->exploration.follow(subproblem.relaxation(), subproblem.relaxation().work() - work,
                                   random_, incumbent_, team);
  }
  raise_bound(subproblem.bound(), slack);
  if (is_closed_) return;

  const bool has_stalled = subproblem.has_stalled(cutoff(slack), kStallShare);
  if (!has_stalled && !subproblem.is_worth_pruning(cutoff(slack))) return;
  Pruning pruning = prune(slack);
  if (pruning.open_share <= (has_stalled ? kLastShrinkShare : kShrinkShare) ||
      (has_stalled && !subproblem.relaxation().program().has_label_rows)) {
    shrink(pruning);
  } else if (has_stalled) {
    pruned_bound_ = pruning.bound;
    Branch root{
        bound_, std::move(pruning.choices),
        std::make_shared<pair_coupled::WarmStart>(subproblem.relaxation().save(*deadline_))};
    workspace_->tree.emplace(*problem_, std::move(root), settings_.scale, settings_.memory,
                             *deadline_);
  }
}

void Search::branch(double slack, Team& team) {
  Tree& tree = *workspace_->tree;
  const double cost = incumbent_.cost();
  const double work = tree.step(slack, incumbent_, team);
  is_closed_ = tree.is_exhausted();
  if (!is_closed_) {
    if (incumbent_.cost() < cost)
      workspace_->exploration.primal().improve(Matching(*incumbent_.matching()), incumbent_);
    workspace_->exploration.follow(workspace_->subproblem.relaxation(), work, random_, incumbent_,
                                   team);
  }
  raise_bound(std::min(tree.bound(), pruned_bound_), slack);
  if (is_closed_ || incumbent_.cost() == cost) return;
  const Pruning pruning = prune(slack);
  if (pruning.open_share <= kShrinkShare) shrink(pruning);
}

Pruning Search::prune(double slack) {
  const std::optional<Matching>& keep = incumbent_.matching();
  return workspace_->subproblem.prune(cutoff(slack), keep ? &*keep : nullptr);
}

void Search::shrink(const Pruning& pruning) {
  pruned_bound_ = pruning.bound;
  const pair_coupled::WarmStart start = workspace_->subproblem.relaxation().save(*deadline_);
  workspace_.reset();
  std::optional<Restriction> rest = Restriction::make(*problem_, pruning.choices, *deadline_);
  if (!rest) {
    is_closed_ = true;
    return raise_bound(pruned_bound_, 0.0);
  }
  std::vector<Restriction> restrictions;
  restrictions.push_back(std::move(*rest));
  hand_over(std::move(restrictions), start);
}

void Search::hand_over(std::vector<Restriction> restrictions,
                       const pair_coupled::WarmStart& start) {
  Settings settings = settings_;
  settings.memory /= static_cast<double>(restrictions.size());
  for (Restriction& restriction : restrictions) {
    settings.seed = random_.next();
    parts_.push_back(std::make_unique<Part>(std::move(restriction), *this, start, settings));
  }
}

// `bound` holds for every matching that is better than the incumbent.
void Search::raise_bound(double bound, double slack) {
  bound_ = std::min(cutoff(slack).round_up(std::max(bound_, bound)), incumbent_.cost());
  is_closed_ = is_closed_ || cutoff(slack).excludes(bound_);
}

}  // namespace dualmatch
