#include "search/primal/chains.hpp"

#include <algorithm>
#include <cmath>

namespace dualmatch {
namespace {

// In typical terms.
constexpr double kLeastTemperature = 0.12;
constexpr double kReheating = 0.4;
constexpr double kDeepestLoss = 6.0;  // that a chain may go through
constexpr double kNoise = 0.5;
constexpr double kPullOfUse = 1.5;
constexpr double kWorstLink = 0.5;  // its term and its aversion together

constexpr double kTrust = 1.5;      // in the reduced costs
constexpr double kSeedShare = 0.7;  // of the moves, that start where the relaxation says
constexpr double kCycleWork = 2e4;  // for each node
constexpr double kSeedsForUse = 30.0;
constexpr double kStepWork = 20.0;

}  // namespace

ChainSearch::ChainSearch(const Problem& problem, const CostSurvey& survey, Deadline& deadline)
    : problem_(&problem),
      pacer_(deadline),
      typical_(survey.typical),
      taken_(problem.n_nodes(), kNoAssignment),
      holder_(problem.n_labels(), -1),
      is_taken_(problem.n_assignments(), 0),
      is_locked_(problem.n_nodes() + problem.n_labels(), 0) {}

void ChainSearch::follow(const pair_coupled::LpSolver& relaxation) {
  const std::vector<double>& reduced = relaxation.certificate().reduced_state_costs();
  aversion_.resize(problem_->n_assignments());
  seeds_.clear();
  for (Index a = 0; a < problem_->n_assignments(); ++a) {
    const double use = std::sqrt(std::max(relaxation.point().x[a], 0.0F));
    aversion_[a] = (kTrust * reduced[a]) - (kPullOfUse * typical_ * use);
    seeds_.insert(seeds_.end(), static_cast<std::size_t>(kSeedsForUse * use), a);
  }
}

double ChainSearch::search(double effort, Random& random, Incumbent& incumbent) {
  if (incumbent.cost() < known_cost_) {
    reset(*incumbent.matching());
    cost_ = incumbent.cost();
  }
  const double least_gain = 1e-9 * typical_;
  for (work_ = 0.0; work_ < effort;) {
    const double before = work_;
    work_ += kStepWork;
    const Index seed = draw_seed(random);
    if (is_taken_[seed] == 0)
      move(seed, -temperature() * typical_ * std::log(1 - random.uniform()), random);
    if (cost_ < incumbent.cost() - least_gain) {
      incumbent.offer(matching());
      cost_ = incumbent.cost();  // rid of what rounding has added up
      work_ += static_cast<double>(problem_->n_nodes()) * kStepWork;
    }
    age_ += work_ - before;
    pacer_.advance(static_cast<std::size_t>(work_ - before));
  }
  known_cost_ = incumbent.cost();
  return work_;
}

// It cools, over and over.
double ChainSearch::temperature() const {
  const double phase = age_ / (kCycleWork * problem_->n_nodes());
  const double left = 1 - (phase - std::floor(phase));
  return kLeastTemperature + (kReheating * left * left * left);
}

void ChainSearch::reset(const Matching& matching) {
  for (Index node = 0; node < problem_->n_nodes(); ++node) place(node, kNoAssignment);
  for (Index node = 0; node < problem_->n_nodes(); ++node) place(node, find(node, matching[node]));
}

// One that the relaxation uses, or one that has a term with the matching.
Index ChainSearch::draw_seed(Random& random) const {
  if (!seeds_.empty() && random.uniform() < kSeedShare) return seeds_[random.below(seeds_.size())];
  const Index a = taken_[random.below(problem_->n_nodes())];
  if (a == kNoAssignment || problem_->partners(a).empty())
    return random.below(problem_->n_assignments());
  return problem_->partners(a)[random.below(problem_->partners(a).size())];
}

void ChainSearch::move(Index seed, double allowance, Random& random) {
  const Problem& problem = *problem_;
  const double start = cost_;
  double best = kInfinity;
  std::size_t best_length = 0;
  journal_.clear();
  std::size_t grown = 0;
  for (Index a = seed; a != kNoAssignment;) {
    const bool is_new = is_taken_[a] == 0;
    if (is_new && !force(a)) break;
    is_locked_[problem.node(a)] = is_locked_[problem.n_nodes() + problem.label(a)] = 1;
    // The chain does not grow on from what was there before.
    chain_.insert(is_new ? chain_.end() : chain_.begin() + static_cast<std::ptrdiff_t>(grown++), a);
    if (is_new && cost_ <= best) {
      best = cost_;
      best_length = journal_.size();
    }
    if (cost_ > best + (kDeepestLoss * typical_)) break;
    a = kNoAssignment;
    while (grown < chain_.size() && (a = next_link(chain_[grown], random)) == kNoAssignment)
      ++grown;
  }
  for (const Index a : chain_)
    is_locked_[problem.node(a)] = is_locked_[problem.n_nodes() + problem.label(a)] = 0;
  chain_.clear();

  const bool is_kept = best <= start + allowance;
  for (; journal_.size() > (is_kept ? best_length : 0); journal_.pop_back())
    place(journal_.back().node, journal_.back().before);
  cost_ = is_kept ? best : start;
}

Index ChainSearch::next_link(Index a, Random& random) {
  const Problem& problem = *problem_;
  const auto partners = problem.partners(a);
  Index best = kNoAssignment;
  double least = kWorstLink * typical_;
  for (std::size_t k = 0; k < partners.size(); ++k) {
    const Index b = partners[k];
    if (is_locked_[problem.node(b)] != 0 || is_locked_[problem.n_nodes() + problem.label(b)] != 0)
      continue;
    const double score =
        problem.partner_costs(a)[k] + aversion_[b] + (kNoise * typical_ * random.uniform());
    if (score >= least) continue;
    least = score;
    best = b;
  }
  work_ += 2.0 * static_cast<double>(partners.size());
  return best;
}

// False, with no change, where that would leave a node that needs a label without one.
bool ChainSearch::force(Index a) {
  const Problem& problem = *problem_;
  const Index node = problem.node(a);
  const Index evicted = holder_[problem.label(a)];
  work_ += kStepWork;
  if (evicted < 0) {
    change(node, a);
    return true;
  }
  const Index freed = taken_[node] == kNoAssignment ? kNoLabel : problem.label(taken_[node]);
  const Index other = refuge(evicted, freed);
  if (other == kNoAssignment && problem.unassigned(evicted) == kInfinity) return false;
  change(evicted, kNoAssignment);
  change(node, a);
  if (other != kNoAssignment) change(evicted, other);
  return true;
}

// The freed label, or else the cheapest free one if the node needs any.
Index ChainSearch::refuge(Index node, Index freed_label) {
  const Problem& problem = *problem_;
  const auto own_cost = [&](Index a) {
    return problem.unary(a) - problem.unused(problem.label(a));
  };
  Index best = find(node, freed_label);
  if (best != kNoAssignment)
    return own_cost(best) <= problem.unassigned(node) ? best : kNoAssignment;
  if (problem.unassigned(node) < kInfinity) return best;
  for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a) {
    if (holder_[problem.label(a)] < 0 && (best == kNoAssignment || own_cost(a) < own_cost(best)))
      best = a;
  }
  work_ += problem.first_assignment(node + 1) - problem.first_assignment(node);
  return best;
}

// What the node pays with this assignment. One that needs a label is without it only for a moment.
double ChainSearch::price(Index node, Index a) {
  const Problem& problem = *problem_;
  if (a == kNoAssignment)
    return problem.unassigned(node) < kInfinity ? problem.unassigned(node) : 0.0;
  double cost = problem.unary(a) - problem.unused(problem.label(a));
  const auto partners = problem.partners(a);
  for (std::size_t k = 0; k < partners.size(); ++k)
    cost += problem.partner_costs(a)[k] * is_taken_[partners[k]];
  work_ += static_cast<double>(partners.size());
  return cost;
}

void ChainSearch::change(Index node, Index a) {
  journal_.push_back({node, taken_[node]});
  cost_ += price(node, a) - price(node, taken_[node]);
  place(node, a);
}

void ChainSearch::place(Index node, Index a) {
  if (const Index old = taken_[node]; old != kNoAssignment) {
    is_taken_[old] = 0;
    holder_[problem_->label(old)] = -1;
  }
  taken_[node] = a;
  if (a == kNoAssignment) return;
  is_taken_[a] = 1;
  holder_[problem_->label(a)] = node;
}

// A node that may have any label needs no search.
Index ChainSearch::find(Index node, Index label) const {
  if (label == kNoLabel) return kNoAssignment;
  const Index first = problem_->first_assignment(node);
  const bool has_all = problem_->first_assignment(node + 1) - first == problem_->n_labels();
  return has_all ? first + label : problem_->find(node, label);
}

Matching ChainSearch::matching() const {
  Matching matching(problem_->n_nodes(), kNoLabel);
  for (const Index a : taken_) {
    if (a != kNoAssignment) matching[problem_->node(a)] = problem_->label(a);
  }
  return matching;
}

}  // namespace dualmatch
