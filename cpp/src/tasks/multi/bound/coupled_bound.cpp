#include "tasks/multi/bound/coupled_bound.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/sum.hpp"
#include "tasks/multi/bound/pair_tasks.hpp"

namespace dualmatch::multi_bound {
namespace {

// A stage has stalled when it promises less than this share of the gap; the second time, less than
// the other.
constexpr double kFirstStallShare = 0.04;
constexpr double kLastStallShare = 0.005;
constexpr int kMostEpochs = 500;
// After this much work in all the share grows with its square, up to a limit.
constexpr double kLongWork = 5e9;
constexpr double kMostStallShare = 0.15;

// Mixtures of whole matchings suit pairs with up to so many points in all.
constexpr Index kMostMixedPoints = 80;
// They run for this many epochs between rounds of exact searches, or until so many in a row promise
// a proof. Where that takes more than this work, a round on the relaxation's costs comes first.
constexpr int kMixingEpochs = 28;
constexpr int kAgreeingEpochs = 12;
constexpr double kLongMixing = 7e8;
// A round is poor where it gains less than this share of the gap.
constexpr double kPoorShare = 0.02;
constexpr int kMostPoorRounds = 2;

// The tree's budget doubles for as long as each takes this share off the gap.
constexpr double kFirstTreeBudget = 3e8;
constexpr double kTreeGain = 0.15;
constexpr double kFewestTreeEpochs = 30.0;

template <class Model>
std::vector<PairModel*> list_models(const std::vector<std::unique_ptr<Model>>& owned) {
  std::vector<PairModel*> models(owned.size());
  std::transform(owned.begin(), owned.end(), models.begin(),
                 [](const auto& model) { return model.get(); });
  return models;
}

// The median of what the pairs have learnt, or of their typical costs where they have had no epoch.
double choose_weight(const PairGraph& graph, const RelaxedPairs& models) {
  std::vector<double> weights;
  for (std::size_t p = 0; p < models.size(); ++p) {
    const pair_coupled::LpSolver& solver = models[p]->solver();
    if (graph.pair(p).survey().largest == 0.0) continue;
    weights.push_back(solver.iterations() > 0 ? solver.weight() : graph.pair(p).survey().typical);
  }
  std::sort(weights.begin(), weights.end());
  return weights.empty() ? 1.0 : weights[weights.size() / 2];
}

bool has_terms(const Problem& problem) { return problem.n_pairs() + problem.triples().size() > 0; }

Matching matching_of(const ReducedPair& pair, const Clusters& clusters) {
  return pair.project(matching_between(clusters, pair.first(), pair.second()));
}

}  // namespace

CoupledBound::CoupledBound(const MultiProblem& problem, const PairGraph& graph, RelaxedPairs models,
                           std::uint64_t seed)
    : problem_(&problem),
      graph_(&graph),
      random_(seed),
      relaxed_(std::move(models)),
      relaxation_(graph, list_models(relaxed_), CycleCuts(graph), choose_weight(graph, relaxed_),
                  random_.next()),
      first_bound_(relaxation_.bound()),
      bound_(first_bound_),
      stall_share_(kFirstStallShare) {}

const std::vector<float>& CoupledBound::x() const {
  return (mixtures_ ? *mixtures_ : relaxation_).x();
}

double CoupledBound::step(const Cutoff& cutoff, const Clusters* best, Team& team) {
  const double before = work_;
  cutoff_ = cutoff;
  switch (stage_) {
    case Stage::kRelaxing:
      stage_ = relax(best, team);
      break;
    case Stage::kMixing:
      stage_ = mix(best, team);
      break;
    case Stage::kSearching:
      stage_ = search(team);
      break;
    case Stage::kBranching:
      stage_ = branch(team);
      break;
    case Stage::kStalled:
      stage_ = resume();
      break;
  }
  return work_ - before;
}

// While there is no solution, what the bound has gained stands in for it.
double CoupledBound::gap() const {
  return cutoff_.cost < kInfinity ? cutoff_.cost - bound_ : bound_ - first_bound_;
}

bool CoupledBound::is_rising() const {
  const double impatience = std::pow(std::max(work_ / kLongWork, 1.0), 2);
  return relaxation_.n_epochs() < kMostEpochs &&
         relaxation_.promise() > std::min(stall_share_ * impatience, kMostStallShare) * gap();
}

CoupledBound::Stage CoupledBound::relax(const Clusters* best, Team& team) {
  epoch_work_ = relaxation_.advance(team);
  work_ += epoch_work_;
  bound_ = std::max(bound_, relaxation_.bound());
  if (bound_ == kInfinity) return Stage::kStalled;
  if (is_rising() || tighten(team)) return Stage::kRelaxing;
  return start_mixing(best, team) ? Stage::kMixing : start_searching(relaxation_);
}

bool CoupledBound::tighten(Team& team) {
  std::vector<char> has_more(relaxed_.size(), 0);
  for_each_pair(relaxed_.size(), team, [&](std::size_t p, Team& own) {
    has_more[p] = relaxed_[p]->solver().tighten(own.deadline()) ? 1 : 0;
  });
  if (std::find(has_more.begin(), has_more.end(), 1) == has_more.end()) return false;
  relaxation_.forget();
  return true;
}

// It needs small pairs that can form a cycle, some with terms, and a matching of each.
bool CoupledBound::start_mixing(const Clusters* best, Team& team) {
  std::vector<Matching> firsts;
  bool is_linear = true;
  for (std::size_t p = 0; p < graph_->n_pairs(); ++p) {
    const Problem& problem = graph_->pair(p).problem();
    if (problem.n_nodes() + problem.n_labels() > kMostMixedPoints) return false;
    firsts.push_back(best != nullptr ? matching_of(graph_->pair(p), *best)
                                     : relaxed_[p]->matching());
    if (problem.evaluate(firsts.back()) == kInfinity) return false;
    is_linear = is_linear && !has_terms(problem);
  }
  if (is_linear || graph_->n_pairs() < 3) return false;
  mixed_.resize(graph_->n_pairs());
  const std::uint64_t seed = random_.next();
  for_each_pair(mixed_.size(), team, [&](std::size_t p, Team& own) {
    mixed_[p] = std::make_unique<MixedPair>(graph_->pair(p), firsts[p], seed + p);
    mixed_[p]->offer(relaxed_[p]->matching());
    mixed_[p]->set_costs(relaxation_.cuts().state_costs(p), own);
  });
  for (const auto& model : mixed_) work_ += model->work();
  mixtures_.emplace(*graph_, list_models(mixed_), relaxation_.cuts(), relaxation_.weight(),
                    random_.next());
  return true;
}

CoupledBound::Stage CoupledBound::mix(const Clusters* best, Team& team) {
  if (best != nullptr && cutoff_.cost < offered_cost_) {
    offered_cost_ = cutoff_.cost;
    for (std::size_t p = 0; p < mixed_.size(); ++p)
      mixed_[p]->offer(matching_of(graph_->pair(p), *best));
  }
  const double work = mixtures_->advance(team);
  work_ += work;
  if (source_ == nullptr && kMixingEpochs * work > kLongMixing && mixtures_->n_epochs() == 1)
    return start_searching(relaxation_);
  // The searches will lose their slack.
  const double spare = (cutoff_.slack + cutoff_.step.size) / 2;
  agreeing_epochs_ = mixtures_->estimate() >= cutoff_.cost - spare ? agreeing_epochs_ + 1 : 0;
  const bool has_had_turn =
      mixtures_->n_epochs() >= kMixingEpochs && work_ - round_end_ >= round_work_ / 2;
  if (agreeing_epochs_ < kAgreeingEpochs && !has_had_turn) return Stage::kMixing;
  agreeing_epochs_ = 0;
  mixtures_->forget();
  return start_searching(*mixtures_);
}

// What a round's searches may lose together: near a proof a share of the cutoff's slack, and
// otherwise of the gap that will be left. The first on mixtures may lose more, and so ends sooner.
double CoupledBound::choose_slack(const JointRelaxation& source) const {
  constexpr double kSlackShare = 0.3;
  constexpr double kFirstLoss = 0.12;  // of what it is to gain
  const double least = kSlackShare * (cutoff_.slack + cutoff_.step.size);
  if (cutoff_.cost == kInfinity || source.cuts().constant() == 0.0) return least;
  const double left = cutoff_.cost - source.estimate();
  const bool is_first = &source != &relaxation_ && &source != source_;
  const double hurry =
      is_first ? std::min(kFirstLoss * (source.estimate() - bound_), left / 2) : 0.0;
  return std::max({least, stall_share_ * left / 4, hurry});
}

CoupledBound::Stage CoupledBound::start_searching(const JointRelaxation& source) {
  const auto make_job = [this](std::size_t p, Team& team) {
    const ReducedPair& pair = graph_->pair(p);
    PairSearches::Job job{pair.with_costs(source_->cuts().state_costs(p)),
                          mixtures_ ? mixed_[p]->matching() : relaxed_[p]->matching(),
                          {}};
    if (has_terms(pair.problem())) job.start = relaxed_[p]->solver().save(team);
    return std::optional(std::move(job));
  };
  // With a single pair, its search is all that there is to do.
  const double effort = problem_->pairs().size() == 1 ? kInfinity : effort_;
  searches_.emplace(graph_->n_pairs(), make_job,
                    choose_slack(source) / static_cast<double>(graph_->n_pairs()), effort,
                    random_.next());
  source_ = &source;
  bound_before_round_ = bound_;
  return Stage::kSearching;
}

CoupledBound::Stage CoupledBound::search(Team& team) {
  work_ += searches_->step(team);
  Sum bound;
  bound.add(source_->cuts().constant());
  for (std::size_t p = 0; p < graph_->n_pairs(); ++p) {
    const PairSearches::Outcome& outcome = searches_->outcomes()[p];
    if (outcome.bound == kInfinity) {
      bound_ = kInfinity;
      return Stage::kStalled;
    }
    bound.add(source_ == &relaxation_ ? std::max(outcome.bound, relaxed_[p]->bound())
                                      : outcome.bound);
  }
  bound_ = std::max(bound_, bound.rounded_down());
  return searches_->is_done() ? end_round() : Stage::kSearching;
}

CoupledBound::Stage CoupledBound::end_round() {
  const std::vector<PairSearches::Outcome>& outcomes = searches_->outcomes();
  const bool is_closed = std::all_of(outcomes.begin(), outcomes.end(),
                                     [](const auto& outcome) { return outcome.is_closed; });
  const double little = kPoorShare * gap();
  poor_rounds_ = bound_ - bound_before_round_ <= little ? poor_rounds_ + 1 : 0;
  round_work_ = searches_->work();
  round_end_ = work_;
  if (!is_closed && poor_rounds_ == 0) effort_ *= 4;

  if (mixtures_) {
    for (std::size_t p = 0; p < mixed_.size(); ++p) {
      if (const auto& matching = outcomes[p].matching)
        mixed_[p]->offer(graph_->pair(p).project(*matching));
    }
    const double estimate = mixtures_->estimate();
    const bool has_promise =
        source_ == &relaxation_ || estimate - bound_ > little || estimate >= cutoff_.threshold();
    return has_promise && poor_rounds_ < kMostPoorRounds ? Stage::kMixing : start_branching();
  }
  stall_share_ = kLastStallShare;
  if (is_rising()) return Stage::kRelaxing;
  return is_closed || poor_rounds_ > 0 ? start_branching() : start_searching(relaxation_);
}

CoupledBound::Stage CoupledBound::start_branching() {
  searches_.reset();
  mixtures_.reset();
  mixed_.clear();
  source_ = nullptr;
  tree_budget_ = kFirstTreeBudget;
  last_gap_ = gap();
  if (graph_->n_pairs() < problem_->pairs().size() ||
      kFewestTreeEpochs * epoch_work_ > tree_budget_)
    return Stage::kStalled;
  tree_.emplace(*problem_, *graph_, relaxed_, relaxation_, bound_);
  tree_start_ = work_;
  return Stage::kBranching;
}

CoupledBound::Stage CoupledBound::branch(Team& team) {
  constexpr double kBranchWork = 5000.0;  // whatever the size of the problem
  work_ += kBranchWork + tree_->step(cutoff_, team);
  bound_ = std::max(bound_, tree_->bound());
  if (tree_->is_exhausted()) return Stage::kStalled;
  return work_ - tree_start_ < tree_budget_ ? Stage::kBranching : resume();
}

// The bound or a better solution may have taken enough off the gap for more work to pay.
CoupledBound::Stage CoupledBound::resume() {
  if (cutoff_.cost == kInfinity || gap() >= (1 - kTreeGain) * last_gap_) return Stage::kStalled;
  last_gap_ = gap();
  tree_budget_ *= 2;
  if (tree_) return tree_->is_exhausted() ? Stage::kStalled : Stage::kBranching;
  poor_rounds_ = 0;
  return is_rising() ? Stage::kRelaxing : Stage::kStalled;
}

}  // namespace dualmatch::multi_bound
