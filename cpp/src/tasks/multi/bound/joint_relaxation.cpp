#include "tasks/multi/bound/joint_relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "support/shared_loops.hpp"
#include "support/sum.hpp"
#include "tasks/multi/bound/cut_finder.hpp"
#include "tasks/multi/bound/pair_tasks.hpp"

namespace dualmatch::multi_bound {
namespace {

// An epoch is this share of the iterations before it, within limits.
constexpr double kEpochShare = 0.15;
constexpr int kShortestEpoch = 24;
constexpr int kLongestEpoch = 150;
constexpr double kEpochOverhead = 25.0;  // in visits to each member of a cut

// The weight follows the rule of LpSolver, between these multiples of its first value.
constexpr double kBalance = 0.6;
constexpr double kAdaptation = 0.4;
constexpr double kLeastWeight = 0.03;
constexpr double kMostWeight = 1e9;
constexpr double kFirstWidth = 0.1;

}  // namespace

JointRelaxation::JointRelaxation(const PairGraph& graph, std::vector<PairModel*> models,
                                 CycleCuts cuts, double weight, std::uint64_t seed)
    : graph_(&graph),
      models_(std::move(models)),
      cuts_(std::move(cuts)),
      random_(seed),
      x_(graph.n_assignments()),
      first_weight_(std::max(weight, std::numeric_limits<double>::min())),
      weight_(first_weight_),
      width_(kFirstWidth * weight),
      first_slot_(models_.size() + 1, 0),
      columns_(graph.n_assignments()) {
  add_up();
}

double JointRelaxation::advance(Team& team) {
  Pacer pacer(team.deadline());
  const double before = work_of_pairs();
  const FoundCuts found = find_cuts(*graph_, x_, cuts_, random_, team);
  cuts_.revise(found.lists, pacer);
  const int length =
      std::clamp(static_cast<int>(iterations_ * kEpochShare), kShortestEpoch, kLongestEpoch);
  begin_epoch(team);
  iterate(length, team);
  end_epoch(length, team);
  iterations_ += length;
  history_.push_back(history_.empty() ? bound_ : std::max(history_.back(), bound_));
  return (work_of_pairs() - before) + found.work +
         ((length + kEpochOverhead) * static_cast<double>(rows_.size()));
}

double JointRelaxation::narrow(const std::vector<Choice>& choices, Team& team) {
  const double before = work_of_pairs();
  choices_ = choices;
  for_each_pair(models_.size(), team,
                [&](std::size_t p, Team& own) { models_[p]->set_costs(state_costs(p), own); });
  add_up();
  forget();
  iterations_ = 0;
  weight_ = first_weight_;
  return work_of_pairs() - before;
}

double JointRelaxation::promise() const {
  constexpr std::size_t kMemory = 4;
  // Where the bound has stood still for this long, the estimate is not to be believed.
  constexpr std::size_t kPatience = 12;
  const std::size_t n = history_.size();
  if (n < kMemory) return kInfinity;
  const double best = history_.back();
  const double gain = best - history_[n - kMemory];
  const double lasting_gain = n < kPatience ? kInfinity : best - history_[n - kPatience];
  return std::min(std::max(std::abs(estimate_ - best), gain), 4 * lasting_gain);
}

std::vector<double> JointRelaxation::state_costs(std::size_t p) const {
  std::vector<double> costs = cuts_.state_costs(p);
  if (choices_.empty()) return costs;
  const Index first = graph_->first_assignment(p);
  const Problem& problem = graph_->pair(p).problem();
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    if (choices_[first + a] == Choice::kRuledOut) costs[a] = kInfinity;
    if (choices_[first + a] != Choice::kTaken) continue;
    costs[no_label_state(problem, problem.node(a))] = kInfinity;
    costs[unused_state(problem, problem.label(a))] = kInfinity;
  }
  return costs;
}

void JointRelaxation::begin_epoch(Team& team) {
  const auto columns_of = [this](std::size_t p) {
    return columns_.data() + graph_->first_assignment(p);
  };
  for_each_pair(models_.size(), team, [&](std::size_t p, Team& own) {
    first_slot_[p + 1] = models_[p]->begin_epoch(weight_, width_, columns_of(p), own);
  });
  std::partial_sum(first_slot_.begin(), first_slot_.end(), first_slot_.begin());
  for_each_pair(models_.size(), team, [&](std::size_t p, Team& /*own*/) {
    std::for_each(columns_of(p), columns_of(p + 1),
                  [&](Column& column) { column.slot += static_cast<Index>(first_slot_[p]); });
  });
  rows_.lay_out(cuts_.list(), weight_, columns_, team);
  for_each_pair(models_.size(), team,
                [&](std::size_t p, Team& /*own*/) { models_[p]->add_rows(columns_of(p)); });
}

void JointRelaxation::iterate(int length, Team& team) {
  constexpr std::size_t kMembersForThread = 5000;
  extrapolations_.resize(first_slot_.back());
  shifts_.resize(std::clamp<std::size_t>(rows_.size() / kMembersForThread, 1, team.size()));
  for (std::vector<float>& shifts : shifts_) shifts.assign(first_slot_.back(), 0.0F);
  std::size_t size = 0;
  for (const PairModel* model : models_) size += model->size();
  const std::size_t pieces = std::min(count_pieces(size, team), models_.size());

  for (int k = 1; k <= length; ++k) {
    const primal_dual::Mix mix = pair_coupled::mix_of_iteration(k, length);
    for_each_piece(pieces, team, [&](std::size_t piece, Pacer& pacer) {
      for (std::size_t p = models_.size() * piece / pieces;
           p < models_.size() * (piece + 1) / pieces; ++p) {
        step_pair(p, mix, team.deadline());
        pacer.advance(models_[p]->size());
      }
    });
    for_each_piece(shifts_.size(), team, [&](std::size_t part, Pacer& pacer) {
      rows_.move(part, shifts_.size(), mix, extrapolations_.data(), shifts_[part].data(), pacer);
    });
    team.deadline().check();
  }
}

void JointRelaxation::step_pair(std::size_t p, primal_dual::Mix mix, Deadline& deadline) {
  const std::size_t first = first_slot_[p];
  const std::size_t size = first_slot_[p + 1] - first;
  float* const sum = shifts_[0].data() + first;
  for (std::size_t part = 1; part < shifts_.size(); ++part) {
    float* const more = shifts_[part].data() + first;
    for (std::size_t slot = 0; slot < size; ++slot) sum[slot] += std::exchange(more[slot], 0.0F);
  }
  models_[p]->step(mix, sum, extrapolations_.data() + first, deadline);
  std::fill_n(sum, size, 0.0F);
}

void JointRelaxation::end_epoch(int length, Team& team) {
  double dual = rows_.apply(weight_, cuts_);
  width_ = weight_ * typical_shift();
  Pacer pacer(team.deadline());
  cuts_.settle(pacer);
  std::vector<pair_coupled::Movement> movements(models_.size());
  for_each_pair(models_.size(), team, [&](std::size_t p, Team& own) {
    movements[p] = models_[p]->end_epoch(state_costs(p), length, own);
  });
  add_up();

  double primal = 0.0;
  for (const pair_coupled::Movement& movement : movements) {
    primal += movement.primal * movement.primal;
    dual += movement.dual * movement.dual;
  }
  adapt_pace(primal, dual);
}

// Both moves are squared.
void JointRelaxation::adapt_pace(double primal, double dual) {
  if (primal == 0.0 || dual == 0.0) return;
  weight_ *= std::pow(std::clamp(kBalance * std::sqrt(dual / primal), 0.1, 10.0), kAdaptation);
  weight_ = std::clamp(weight_, kLeastWeight * first_weight_, kMostWeight * first_weight_);
}

// The root mean square of the epoch's shifts, over the assignments that were in use.
double JointRelaxation::typical_shift() const {
  double squares = 0.0;
  double use = 1e-9;
  for (std::size_t a = 0; a < x_.size(); ++a) {
    if (x_[a] == 0.0F || columns_[a].mobility == 0.0F) continue;
    double shift = 0.0;
    for (const std::vector<float>& shifts : shifts_) shift += shifts[columns_[a].slot];
    squares += x_[a] * shift * shift;
    use += x_[a];
  }
  return std::sqrt(squares / use);
}

void JointRelaxation::add_up() {
  estimate_ = cuts_.constant();
  Sum bound;
  bound.add(cuts_.constant());
  for (std::size_t p = 0; p < models_.size(); ++p) {
    models_[p]->write_x(x_.data() + graph_->first_assignment(p));
    bound.add(models_[p]->bound());
    estimate_ += models_[p]->estimate();
  }
  bound_ = bound.rounded_down();
}

double JointRelaxation::work_of_pairs() const {
  double work = 0.0;
  for (const PairModel* model : models_) work += model->work();
  return work;
}

}  // namespace dualmatch::multi_bound
