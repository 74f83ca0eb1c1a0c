#include "search/tree/bounder.hpp"

#include <algorithm>
#include <cmath>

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
  if (relaxation_.program().n_terms() == 0) return true;
  if (epochs_ < kFewestEpochs) return false;
  if (idle_epochs_ >= kMostIdleEpochs || epochs_ >= kMostEpochs) return true;
  const double way = cutoff.cost < kInfinity ? cutoff.threshold() - bound_ : typical_cost_;
  return std::max(std::abs(estimate_ - bound_), recent_gain_ / 2) < share * way;
}

bool Bounder::is_worth_pruning(const Cutoff& cutoff) const {
  constexpr int kLongestPause = 4;
  return epochs_ - probed_epoch_ >= kLongestPause || cutoff.threshold() - bound_ <= 1.5 * reach_;
}

void Bounder::probe(Team& team) {
  if (probed_epoch_ == epochs_) return;
  probed_epoch_ = epochs_;
  const pair_coupled::Certificate& certificate = relaxation_.certificate();
  std::vector<double> bounds = certificate.state_bounds(relaxation_.point(), team);
  for (std::size_t state = 0; state < bounds.size(); ++state) {
    state_bounds_[state] = std::max(state_bounds_[state], bounds[state]);
  }
  const auto end = bounds.begin() + problem_->n_assignments();
  const auto quantile = bounds.begin() + (problem_->n_assignments() / 4 * 3);
  std::nth_element(bounds.begin(), quantile, end);
  if (epochs_ > 0 && quantile != end) reach_ = *quantile - certificate.bound();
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
