#include "search/tree/bounder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/states.hpp"

namespace dualmatch {

Bounder::Bounder(const Problem& problem, const pair_coupled::WarmStart& start,
                 const CostSurvey& survey, Team& team)
    : problem_(&problem),

      relaxation_(problem, start, survey, team),
      typical_cost_(survey.typical),
      bound_(relaxation_.certificate().bound()),
      state_bounds_(count_states(problem), -kInfinity) {}

void Bounder::advance(Team& team) {
  relaxation_.advance(team);
  ++epochs_;
  const double gain = std::max(relaxation_.certificate().bound() - bound_, 0.0);
  bound_ = std::max(bound_, relaxation_.certificate().bound());
  if (bound_ == kInfinity) return;
  recent_gain_ = gain;
  idle_epochs_ = gain > 0.0 ? 0 : idle_epochs_ + 1;
  estimate_ = relaxation_.estimate();
}

bool Bounder::has_stalled(const Cutoff& cutoff, double share) const {
  constexpr int kFewestEpochs = 2;  // the estimate means little after one
  constexpr int kMostIdleEpochs = 6;
  constexpr int kMostEpochs = 40;
  constexpr double kLeastWay = 0.1;  // in steps, as the optimum is often the threshold itself
  if (relaxation_.program().is_linear()) return true;

  if (epochs_ - tightened_epoch_ < kFewestEpochs) return false;
  if (idle_epochs_ >= kMostIdleEpochs || epochs_ - tightened_epoch_ >= kMostEpochs) return true;
  const double way = cutoff.threshold() < kInfinity
                         ? cutoff.threshold() + (kLeastWay * cutoff.step.size) - bound_
                         : typical_cost_;
  return std::max(std::abs(estimate_ - bound_), recent_gain_ / 2) < share * way;
}

// A fork mends one place, so a problem with many places must leave less to forks.
bool Bounder::is_worth_forking(const Cutoff& cutoff, double share) const {
  constexpr double kNodesInPlace = 130.0;
  return has_stalled(cutoff,
                     share * std::min(1.0, std::pow(kNodesInPlace / problem_->n_nodes(), 1.5)));
}

bool Bounder::tighten(Deadline& deadline) {
  if (!relaxation_.tighten(deadline)) return false;
  tightened_epoch_ = epochs_;
  idle_epochs_ = 0;
  return true;
}

bool Bounder::is_worth_pruning(const Cutoff& cutoff) const {
  constexpr int kLongestPause = 4;
  constexpr double kProbingGain = 2.0;  // of state bounds over reduced costs, about
  const double way = cutoff.threshold() - bound_;
  const double reach =
      probed_epoch_ < 0
          ? kProbingGain * upper_quartile(relaxation_.certificate().reduced_state_costs())
          : reach_;
  return epochs_ - std::max(probed_epoch_, 0) >= kLongestPause || way <= 1.5 * reach;
}

// Over the assignments.
double Bounder::upper_quartile(std::vector<double> values) const {
  values.resize(problem_->n_assignments());
  if (values.empty()) return kInfinity;
  const auto quartile = values.begin() + (problem_->n_assignments() / 4 * 3);
  std::nth_element(values.begin(), quartile, values.end());
  return *quartile;
}

void Bounder::raise_state_bounds(const std::vector<double>& bounds) {
  for (std::size_t state = 0; state < bounds.size(); ++state) {
    state_bounds_[state] = std::max(state_bounds_[state], bounds[state]);
  }
}

void Bounder::probe(Team& team) {
  if (probed_epoch_ == epochs_) return;
  probed_epoch_ = epochs_;
  const pair_coupled::Certificate& certificate = relaxation_.certificate();
  std::vector<double> bounds = certificate.state_bounds(relaxation_.point(), team);
  raise_state_bounds(bounds);
  if (epochs_ > 0) reach_ = upper_quartile(std::move(bounds)) - certificate.bound();
}

Pruning Bounder::prune(const Cutoff& cutoff, const Matching* keep, Team& team) {
  const Problem& problem = *problem_;
  probe(team);
  Pruning pruning{std::vector<Choice>(count_states(problem), Choice::kOpen)};
  std::vector<char> is_kept(pruning.choices.size(), 0);
  if (keep != nullptr) {
    std::fill(is_kept.begin() + unused_state(problem, 0), is_kept.end(), 1);
    for (Index node = 0; node < problem.n_nodes(); ++node) {
      is_kept[state_of(problem, node, (*keep)[node])] = 1;
      if ((*keep)[node] != kNoLabel) is_kept[unused_state(problem, (*keep)[node])] = 0;
    }
  }
  for (Index state = 0; state < count_states(problem); ++state) {
    if (is_kept[state] != 0 || !cutoff.excludes(state_bounds_[state])) continue;
    pruning.choices[state] = Choice::kRuledOut;
    pruning.bound = std::min(pruning.bound, state_bounds_[state]);
  }
  pruning.bound = cutoff.round_up(pruning.bound);

  Index open = 0;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    Index states = 0;
    Index last = kNoAssignment;
    for_each_state(problem, node, [&](Index state) {
      if (pruning.choices[state] != Choice::kOpen) return;
      ++states;
      last = state;
      open += state < problem.n_assignments() ? 1 : 0;
    });
    if (states == 1 && last < problem.n_assignments()) {
      pruning.choices[last] = Choice::kTaken;
      --open;
    }
  }
  pruning.open_share = static_cast<double>(open) / std::max(problem.n_assignments(), 1);
  return pruning;
}

}  // namespace dualmatch
