#include "tasks/multi/bound/multi_bound.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/costs.hpp"
#include "support/memory.hpp"
#include "support/sum.hpp"
#include "tasks/multi/bound/coupled_bound.hpp"
#include "tasks/multi/bound/pair_tasks.hpp"

namespace dualmatch {
namespace {

// What a pair takes while it is in the joint program, with its share of the cuts.
constexpr double kBytesForPair = 4e4;
constexpr double kBytesForElement = 320.0;

// A step builds the relaxations of pairs with about so many elements, for each thread.
constexpr double kElementsInStep = 1e5;
// The search of a pair that is left out of the joint program; see PairSearches.
constexpr double kLoneEffort = 0.3;

// The matching that takes assignments in the order of their x, as long as that is not small.
Matching round_pair(const Problem& problem, const float* x) {
  constexpr float kLeastUse = 0.2F;
  std::vector<Index> used;
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    if (x[a] >= kLeastUse) used.push_back(a);
  }
  std::stable_sort(used.begin(), used.end(), [x](Index a, Index b) { return x[a] > x[b]; });
  Matching matching(problem.n_nodes(), kNoLabel);
  std::vector<char> is_taken(problem.n_labels(), 0);
  for (const Index a : used) {
    if (matching[problem.node(a)] != kNoLabel || is_taken[problem.label(a)] != 0) continue;
    matching[problem.node(a)] = problem.label(a);
    is_taken[problem.label(a)] = 1;
  }
  return matching;
}

}  // namespace

// The pairs that fit in the memory are coupled. The others are lone: each is searched once.
class MultiBound::Stages {
 public:
  Stages(const MultiProblem& problem, std::uint64_t seed, double memory);

  double step(const Cutoff& cutoff, const Clusters* best, Team& team);
  double bound() const { return bound_; }
  bool has_stalled(double cost) const {
    return is_final() || (coupled_ && coupled_->has_stalled() && cost >= last_cost_);
  }
  std::vector<Matching> suggestions() const;
  const std::optional<Clusters>& found() const { return found_; }

 private:
  bool is_final() const { return problem_->pairs().empty() || bound_ == kInfinity; }
  double reduce_pairs(Team& team);
  double relax_pairs(Team& team);
  double search_lone_pairs(const Cutoff& cutoff, Team& team);
  double couple(const Cutoff& cutoff, const Clusters* best, Team& team);
  void offer(Clusters clusters);
  const ObjectPair& pair(std::size_t k) const { return problem_->pairs()[order_[k]]; }
  double add_up(std::size_t first, double more) const;

  const MultiProblem* problem_;
  std::uint64_t seed_;
  std::vector<std::size_t> order_;  // of the problem's pairs, the coupled ones first
  std::size_t n_coupled_ = 0;
  std::vector<double> own_bounds_;  // in that order
  double bound_;
  double last_cost_ = kInfinity;  // of the cutoff

  std::optional<multi_bound::PairGraph> graph_;
  multi_bound::RelaxedPairs relaxed_;  // until all are built
  std::optional<multi_bound::PairSearches> lone_;
  std::vector<Matching> lone_matchings_;
  std::optional<multi_bound::CoupledBound> coupled_;
  std::optional<std::vector<Index>> rounded_;  // the assignments of the last rounding
  std::optional<Clusters> found_;
  double found_cost_ = kInfinity;
};

MultiBound::Stages::Stages(const MultiProblem& problem, std::uint64_t seed, double memory)
    : problem_(&problem), seed_(seed), order_(problem.pairs().size()) {
  // The first pairs in this order are all those among the first objects, and so have many cycles.
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(), [&](std::size_t p, std::size_t q) {
    return problem.pairs()[p].second < problem.pairs()[q].second;
  });
  Deadline never;
  for (std::size_t k = 0; k < order_.size(); ++k) {
    own_bounds_.push_back(simple_bound(*pair(k).problem, never));
    memory -= kBytesForPair + (kBytesForElement * multi_bound::count_elements(*pair(k).problem));
    if (memory >= 0.0 || k == 0) ++n_coupled_;
  }
  bound_ = add_up(0, 0.0);
}

// The bounds of the pairs from `first` on, and `more`.
double MultiBound::Stages::add_up(std::size_t first, double more) const {
  Sum sum;
  sum.add(more);
  for (std::size_t k = first; k < own_bounds_.size(); ++k) sum.add(own_bounds_[k]);
  return sum.rounded_down();
}

double MultiBound::Stages::step(const Cutoff& cutoff, const Clusters* best, Team& team) {
  constexpr double kStepWork = 5000.0;  // whatever the size of the problem
  if (is_final()) return kStepWork;
  last_cost_ = cutoff.cost;
  double work = kStepWork;
  if (!graph_) {
    work += reduce_pairs(team);
  } else if (!coupled_ && relaxed_.size() < n_coupled_) {
    work += relax_pairs(team);
  } else if (lone_matchings_.size() < order_.size() - n_coupled_) {
    work += search_lone_pairs(cutoff, team);
  } else {
    work += couple(cutoff, best, team);
  }
  bound_ = std::max(bound_, add_up(0, 0.0));
  if (coupled_) bound_ = std::max(bound_, add_up(n_coupled_, coupled_->bound()));
  bound_ = cutoff.round_up(bound_);
  return work;
}

double MultiBound::Stages::reduce_pairs(Team& team) {
  std::vector<std::optional<multi_bound::ReducedPair>> made(n_coupled_);
  multi_bound::for_each_pair(n_coupled_, team, [&](std::size_t k, Team& own) {
    made[k].emplace(pair(k), own.deadline());
  });
  std::vector<multi_bound::ReducedPair> pairs;
  double work = 0.0;
  for (std::optional<multi_bound::ReducedPair>& reduced : made) {
    if (!reduced.value().is_possible()) {
      bound_ = kInfinity;
      return work;
    }
    work += 10 * multi_bound::count_elements(reduced->problem());
    pairs.push_back(std::move(*reduced));
  }
  graph_.emplace(*problem_, std::move(pairs));
  return work;
}

double MultiBound::Stages::relax_pairs(Team& team) {
  const std::size_t first = relaxed_.size();
  const auto n_threads = static_cast<std::size_t>(team.size());
  std::size_t end = first;
  for (double size = 0.0;
       end < n_coupled_ && (size < kElementsInStep * team.size() || (end - first) % n_threads != 0);
       ++end) {
    size += multi_bound::count_elements(graph_->pair(end).problem());
  }
  relaxed_.resize(end);
  multi_bound::for_each_pair(end - first, team, [&](std::size_t k, Team& own) {
    relaxed_[first + k] = std::make_unique<multi_bound::RelaxedPair>(graph_->pair(first + k), own);
  });
  double work = 0.0;
  for (std::size_t k = first; k < end; ++k) {
    own_bounds_[k] = std::max(own_bounds_[k], relaxed_[k]->bound());
    work += relaxed_[k]->work();
  }
  return work;
}

double MultiBound::Stages::search_lone_pairs(const Cutoff& cutoff, Team& team) {
  const auto make_job = [this](std::size_t job,
                               Team& own) -> std::optional<multi_bound::PairSearches::Job> {
    std::optional<Restriction> rest =
        multi_bound::reduce(*pair(n_coupled_ + job).problem, own.deadline());
    if (!rest) return {};
    return multi_bound::PairSearches::Job{std::move(*rest), {}, {}};
  };
  const std::size_t n_lone = order_.size() - n_coupled_;
  if (!lone_)
    lone_.emplace(n_lone, make_job, cutoff.slack / static_cast<double>(2 * order_.size()),
                  kLoneEffort, seed_);
  const double work = lone_->step(team);
  for (std::size_t job = 0; job < n_lone; ++job) {
    double& bound = own_bounds_[n_coupled_ + job];
    bound = std::max(bound, lone_->outcomes()[job].bound);
  }
  if (!lone_->is_done()) return work;
  for (const multi_bound::PairSearches::Outcome& outcome : lone_->outcomes()) {
    const Index n_nodes = pair(n_coupled_ + lone_matchings_.size()).problem->n_nodes();
    lone_matchings_.push_back(outcome.matching.value_or(Matching(n_nodes, kNoLabel)));
  }
  lone_.reset();
  return work;
}

double MultiBound::Stages::couple(const Cutoff& cutoff, const Clusters* best, Team& team) {
  if (!coupled_) coupled_.emplace(*problem_, *graph_, std::move(relaxed_), seed_);
  // With lone pairs it only sets the pace, since there is then no tree.
  const Cutoff own = lone_matchings_.empty()
                         ? cutoff
                         : Cutoff{cutoff.cost - add_up(n_coupled_, 0.0), cutoff.slack, {}};
  const bool was_searching = coupled_->is_searching();
  const double work = coupled_->step(own, best, team);
  if (was_searching) return work;
  if (std::optional<Clusters> leaf = coupled_->leaf()) offer(std::move(*leaf));

  std::vector<Index> rounded;
  const std::vector<float>& x = coupled_->x();
  for (Index a = 0; a < graph_->n_assignments(); ++a) {
    if (x[a] > 0.5F) rounded.push_back(a);
  }
  if (rounded != rounded_) offer(graph_->join(rounded));
  rounded_ = std::move(rounded);
  return work;
}

void MultiBound::Stages::offer(Clusters clusters) {
  const double cost = problem_->evaluate(clusters);
  if (cost >= found_cost_) return;
  found_cost_ = cost;
  found_ = std::move(clusters);
}

std::vector<Matching> MultiBound::Stages::suggestions() const {
  if (!coupled_) return {};
  std::vector<Matching> matchings(order_.size());
  for (std::size_t k = 0; k < n_coupled_; ++k) {
    const multi_bound::ReducedPair& reduced = graph_->pair(k);
    const float* const x = coupled_->x().data() + graph_->first_assignment(k);
    matchings[order_[k]] = reduced.lift(round_pair(reduced.problem(), x));
  }
  for (std::size_t k = n_coupled_; k < order_.size(); ++k) {
    matchings[order_[k]] = lone_matchings_[k - n_coupled_];
  }
  return matchings;
}

MultiBound::MultiBound(const MultiProblem& problem, std::uint64_t seed, double memory)
    : stages_(std::make_unique<Stages>(problem, seed, std::min(memory, memory_limit() / 2))) {}

MultiBound::~MultiBound() = default;

double MultiBound::step(const Cutoff& cutoff, const Clusters* best, Team& team) {
  return stages_->step(cutoff, best, team);
}

double MultiBound::bound() const { return stages_->bound(); }
bool MultiBound::has_stalled(double cost) const { return stages_->has_stalled(cost); }
std::vector<Matching> MultiBound::suggestions() const { return stages_->suggestions(); }
std::optional<Clusters> MultiBound::found() const { return stages_->found(); }

}  // namespace dualmatch
