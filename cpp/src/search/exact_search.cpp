#include "search/exact_search.hpp"

#include <algorithm>
#include <utility>

#include "search/by_messages.hpp"
#include "search/components.hpp"
#include "search/pair_coupled/from_messages.hpp"
#include "search/part_searches.hpp"
#include "search/primal/first_matching.hpp"
#include "search/primal_scheduler.hpp"
#include "search/rewards.hpp"
#include "search/tree/branch_and_bound.hpp"
#include "search/tree/enumeration.hpp"
#include "search/tree/ring_bound.hpp"

namespace dualmatch {
namespace {

constexpr std::size_t kManyTerms = 200'000;
// After this many, the primal-dual method gains more in the same time.
constexpr int kMessageIterations = 20;
// The bound has stalled when the relaxation has less to give than this share of the gap.
constexpr double kStallShare = 0.2;
// Of a step. A relaxation that ends no further above the threshold may well have a matching there.
constexpr double kClearShare = 0.2;
constexpr double kWorkBeforeRings = 2e7;  // of the tree
constexpr double kStepWork = 5000.0;      // whatever the size of the problem
// The problem is rebuilt when pruning leaves this share of it, before and after the bound stalls.
constexpr double kShrinkShare = 0.65;
constexpr double kLastShrinkShare = 0.8;

}  // namespace

struct ExactSearch::Root {
  Root(const Problem& problem, const pair_coupled::WarmStart& start, const SearchSettings& settings,
       Team& team)
      : bounder(problem, start, settings.survey, team),
        primal(problem, settings, team.deadline()),
        has_rewards(has_sparse_rewards(problem)) {}

  const pair_coupled::LpSolver& relaxation() const { return bounder.relaxation(); }

  Bounder bounder;
  PrimalScheduler primal;
  bool has_rewards;  // sparse ones
  std::optional<RingBound> rings;
  double rings_credit = -kWorkBeforeRings;
};

ExactSearch::ExactSearch(const Problem& problem, const std::optional<Matching>& matching,
                         std::optional<pair_coupled::WarmStart> start,
                         const SearchSettings& settings, Deadline& deadline)
    : problem_(&problem),
      settings_(settings),
      deadline_(&deadline),
      random_(settings.seed),
      incumbent_(problem) {
  if (matching) incumbent_.offer(*matching);
  if (start) {
    state_ = Building{std::move(*start)};
  } else if (has_terms()) {
    state_ = Guessing{};
  }
}

ExactSearch::~ExactSearch() = default;

double ExactSearch::step(double slack, Team& team) {
  if (is_closed()) return 0.0;
  deadline_->check();
  slack_ = slack;
  work_ = kStepWork;
  state_ = std::visit([&](auto& state) { return take(std::move(state), team); }, state_);
  const bool is_own =
      std::holds_alternative<Relaxing>(state_) || std::holds_alternative<Branching>(state_);
  if ((is_own && !is_proven() && enumerate()) || is_proven()) state_ = Closed{};
  return work_;
}

// Step 1.
ExactSearch::State ExactSearch::take(Guessing /*state*/, Team& team) {
  const bool is_large = problem_->n_pairs() + problem_->triples().size() >= kManyTerms;
  if (!is_large || !has_heuristics()) return take(PassingMessages{}, team);
  work_ += find_first_matching(*problem_, settings_.survey, random_, incumbent_, *deadline_);
  return PassingMessages{};
}

// Step 2.
ExactSearch::State ExactSearch::take(PassingMessages state, Team& team) {
  if (!state.messages) {
    state.edges = pair_coupled::edges_for_messages(*problem_, *deadline_);
    if (state.edges.empty()) return take(Building{}, team);
    state.messages = std::make_unique<MessagePassing>(*problem_, settings_.survey, *deadline_);
  }
  raise_bound(state.messages->iterate());
  work_ += static_cast<double>(problem_->n_pairs());
  if (++state.iterations < kMessageIterations || is_proven()) return state;
  return Building{pair_coupled::start_from_messages(*problem_, std::move(state.edges),
                                                    *state.messages, *deadline_)};
}

// Step 3, and the choice of step 4 or 5.
ExactSearch::State ExactSearch::take(Relaxing state, Team& team) {
  Root& root = *state.root;
  // Much of an epoch is work for one thread, so others search meanwhile, guided by the last epoch.
  if (team.size() > 1) {
    root.primal.spend_beside(root.relaxation(), random_, incumbent_, team,
                             [&] { run_epoch(root, team); });
  } else {
    run_epoch(root, team);
    if (!is_proven()) root.primal.spend(root.relaxation(), random_, incumbent_, team);
  }
  raise_bound(root.bounder.bound());
  if (is_proven()) return Closed{};

  if (root.bounder.has_stalled(cutoff(), kStallShare) && root.bounder.tighten(*deadline_))
    return state;
  const bool has_stalled = root.bounder.is_worth_forking(cutoff(), kStallShare);
  if (!has_stalled && !root.bounder.is_worth_pruning(cutoff())) return state;
  if (has_stalled && has_two_scales(settings_.survey) && has_heuristics()) {
    raise_bound(search_by_messages(*problem_, settings_.survey, slack_, incumbent_, *deadline_));
    if (is_proven()) return Closed{};
  }
  Pruning pruning = prune(root, team);
  const bool may_shrink = pruning.open_share <= (has_stalled ? kLastShrinkShare : kShrinkShare);
  if (may_shrink && !is_symmetric()) return shrink(std::move(state.root), pruning, team);
  if (may_shrink || has_stalled) return plant_tree(std::move(state.root), std::move(pruning), team);
  return state;
}

// Step 4.
ExactSearch::State ExactSearch::take(Delegating state, Team& team) {
  work_ += state.parts->step(slack_, incumbent_, team);
  raise_bound(std::min(state.parts->bound(), pruned_bound_));
  if (state.parts->is_closed() || state.parts->bound() == kInfinity) return Closed{};
  return state;
}

// Step 5.
ExactSearch::State ExactSearch::take(Branching state, Team& team) {
  Root& root = *state.root;
  const double cost = state.cost;
  const double work = state.tree->step(slack_, incumbent_, team);
  work_ += work;
  if (!state.tree->is_exhausted() && has_heuristics()) {
    if (incumbent_.cost() < cost)
      root.primal.primal().improve(Matching(*incumbent_.matching()), incumbent_);
    root.primal.earn(work, gap_left(bound_, root.bounder.bound()));
    root.primal.spend(root.relaxation(), random_, incumbent_, team);
  }
  raise_bound(std::min(state.tree->bound(), pruned_bound_));
  if (state.tree->is_exhausted() || is_proven()) return Closed{};
  if (bound_by_rings(root, work, team)) {
    const double before = prune(root, team).open_share;
    root.bounder.raise_state_bounds(root.rings->state_bounds());
    Pruning pruning = prune(root, team);
    if (pruning.open_share <= kShrinkShare * before)
      return plant_tree(std::move(state.root), std::move(pruning), team);
  }
  state.cost = incumbent_.cost();
  if (state.cost == cost || is_symmetric()) return state;
  const Pruning pruning = prune(root, team);
  if (pruning.open_share > kShrinkShare) return state;
  state.tree.reset();
  return shrink(std::move(state.root), pruning, team);
}

ExactSearch::State ExactSearch::take(Assigning /*state*/, Team& /*team*/) {
  LinearAssignment linear(*problem_);
  Sum bound;
  bound.add(problem_->offset());
  if (linear.solve_unary(*deadline_)) {
    incumbent_.offer(linear.matching());
    bound.add(linear.bound());
  } else {
    bound.add(kInfinity);
  }
  raise_bound(bound.rounded_down());
  return Building{};  // in case rounding has blurred the bound
}

ExactSearch::State ExactSearch::take(Building state, Team& team) {
  if (has_terms()) {
    std::vector<Restriction> components = split(*problem_, *deadline_);
    if (!components.empty()) {
      return take(
          delegate(std::move(components), problem_->offset(), std::exchange(state.start, {})),
          team);
    }
  }

  auto root = std::make_unique<Root>(*problem_, state.start, settings_, team);
  work_ += root->relaxation().work();
  if (root->bounder.bound() < kInfinity) {
    const Matching matching = root->relaxation().certificate().linear().matching();
    incumbent_.offer(matching);
    const bool is_cold = state.start.pace.weight == 0.0;
    if (has_terms() && is_cold && has_heuristics()) {
      root->primal.primal().improve(matching, incumbent_);
      if (const auto& best = incumbent_.matching()) root->bounder.lean_towards(*best);
    }
  }
  raise_bound(problem_->n_assignments() == 0 ? incumbent_.cost() : root->bounder.bound());
  return Relaxing{std::move(root)};
}

ExactSearch::State ExactSearch::take(Closed state, Team& /*team*/) { return state; }

// A tree that is not soon done shares its work equally with that bound, for as long as it runs.
// Returns whether it has just come to its end.
bool ExactSearch::bound_by_rings(Root& root, double work, Team& team) {
  if (!root.has_rewards) return false;
  for (root.rings_credit += work; root.rings_credit > 0.0 && !is_proven();) {
    if (!root.rings) root.rings.emplace(root.relaxation(), settings_.survey, team);
    if (root.rings->is_done()) return false;
    const double spent = root.rings->advance(team);
    root.rings_credit -= spent;
    work_ += spent;
    raise_bound(root.rings->bound());
    if (root.rings->is_done()) return true;
  }
  return false;
}

// Enumeration gets as much work as the step has had if it seems near its end, and else far less.
// Returns whether it has got there.
bool ExactSearch::enumerate() {
  constexpr Index kMostNodes = 100;
  constexpr double kFirstEffort = 2e4;
  constexpr double kLeastShare = 0.01;
  constexpr double kNear = 10.0;  // in units of all the work so far
  if (problem_->n_nodes() > kMostNodes || !has_heuristics()) return false;
  own_work_ += work_;
  double effort = kFirstEffort;
  if (enumeration_) {
    const double nearness = kNear * own_work_ * enumeration_->progress() / enumeration_->work();
    effort = work_ * std::clamp(nearness, kLeastShare, 1.0);
  } else {
    const auto size = static_cast<double>(problem_->n_pairs() + problem_->triples().size());
    if (kLeastShare * own_work_ < kFirstEffort + (4 * size)) return false;
    enumeration_ = std::make_unique<Enumeration>(*problem_, settings_.survey.step, *deadline_);
  }
  work_ -= enumeration_->work();
  enumeration_->search(effort, slack_, incumbent_);
  work_ += enumeration_->work();
  if (enumeration_->is_exhausted()) raise_bound(enumeration_->bound());
  return enumeration_->is_exhausted();
}

// Pruning is not symmetric, so such a problem goes to the tree whole, and is not shrunk.
bool ExactSearch::is_symmetric() {
  if (!mirrors_) {
    const bool may_be =
        settings_.heuristics != Heuristics::kNoNeighbourhoods && has_sparse_rewards(*problem_);
    mirrors_ = may_be ? find_mirrors(*problem_, *deadline_) : std::vector<Mirror>();
  }
  return !mirrors_->empty();
}

void ExactSearch::run_epoch(Root& root, Team& team) {
  const double before = root.relaxation().work();
  root.bounder.advance(team);
  const double work = root.relaxation().work() - before;
  work_ += work;
  raise_bound(root.bounder.bound());
  if (is_proven() || !has_heuristics()) return;
  root.primal.primal().round(root.relaxation().point(), incumbent_);
  const bool seems_optimal =
      root.bounder.estimate() >= cutoff().threshold() + (kClearShare * settings_.survey.step.size);
  if (!seems_optimal) root.primal.earn(work, gap_left(root.bounder.estimate(), bound_));
}

// The share of the gap at `before` that is left at `now`.
double ExactSearch::gap_left(double now, double before) const {
  const double cost = incumbent_.cost();
  return cost < kInfinity && before < now ? std::max(cost - now, 0.0) / (cost - before) : 1.0;
}

// The incumbent stays, so that each part of what is left has a matching to prune by.
Pruning ExactSearch::prune(Root& root, Team& team) {
  const std::optional<Matching>& keep = incumbent_.matching();
  return root.bounder.prune(cutoff(), keep ? &*keep : nullptr, team);
}

ExactSearch::State ExactSearch::shrink(std::unique_ptr<Root> root, const Pruning& pruning,
                                       Team& team) {
  pruned_bound_ = pruning.bound;
  const pair_coupled::WarmStart start = root->relaxation().save(team, &pruning.choices);
  root.reset();
  std::optional<Restriction> rest = Restriction::make(*problem_, pruning.choices, *deadline_);
  if (!rest) {
    raise_bound(pruned_bound_);
    return Closed{};
  }
  const double offset = rest->take_offset();
  std::vector<Restriction> restrictions;
  restrictions.push_back(std::move(*rest));
  return delegate(std::move(restrictions), offset, start);
}

ExactSearch::State ExactSearch::plant_tree(std::unique_ptr<Root> root, Pruning pruning,
                                           Team& team) {
  pruned_bound_ = pruning.bound;
  auto start =
      std::make_shared<pair_coupled::WarmStart>(root->relaxation().save(team, &pruning.choices));
  Branch trunk{bound_, std::move(pruning.choices), std::move(start)};
  if (is_symmetric()) {
    for (const Mirror& mirror : *mirrors_) trunk.mirrors.push_back(&mirror);
  }
  return Branching{
      std::move(root),
      std::make_unique<BranchAndBound>(*problem_, std::move(trunk), settings_, *deadline_),
      incumbent_.cost()};
}

ExactSearch::Delegating ExactSearch::delegate(std::vector<Restriction> restrictions, double offset,
                                              const pair_coupled::WarmStart& start) {
  return {std::make_unique<PartSearches>(*problem_, std::move(restrictions), offset,
                                         incumbent_.matching(), start, settings_, *deadline_)};
}

void ExactSearch::adopt(const Matching& matching) {
  if (!incumbent_.offer(matching)) return;
  if (auto* delegating = std::get_if<Delegating>(&state_)) delegating->parts->adopt(matching);
}

// `bound` holds for every matching that is better than the incumbent.
void ExactSearch::raise_bound(double bound) {
  bound_ = std::min(cutoff().round_up(std::max(bound_, bound)), incumbent_.cost());
}

}  // namespace dualmatch
