#include "search/pair_coupled/lp_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "model/costs.hpp"
#include "model/states.hpp"

namespace dualmatch::pair_coupled {
namespace {

// An epoch is this share of all iterations so far, itself included, within limits. Blocks are
// revised between epochs, and so keep them shorter.
constexpr double kEpochShare = 0.3;
constexpr int kShortestEpoch = 16;
constexpr int kShortestWarmEpoch = 24;
constexpr int kLongestEpoch = 400;
constexpr int kLongestEpochWithBlocks = 60;
constexpr int kLongestTightEpoch = 150;

// The weight starts at a few typical costs. After each epoch it moves part of the way to where the
// primal point would move kBalance times as far as the dual one, down to a share of its first
// value.
constexpr double kFirstWeight = 4.0;
constexpr double kFirstWeightOfPaid = 3.0;
constexpr double kBalance = 0.6;
constexpr double kAdaptation = 0.4;
constexpr double kLeastWeight = 0.1;

// A term takes part if this many of the last epoch's moves could bring its reduced cost to 0. The
// others are in units of the weight.
constexpr double kReach = 3.0;
constexpr double kFirstWidth = 0.4;
constexpr double kFirstWarmWidth = 0.25;
constexpr double kLeastWidth = 0.05;

// How far, in units of the weight, the next program lets a reduced cost fall.
constexpr double kRange = 6.0;

// The program is rebuilt where its blocks would gain this share of members, or where the point
// leaves this much unpaid, in units of the weight.
constexpr double kFewMembers = 0.03;
constexpr double kLittleUnpaid = 0.2;

// The cost of setting up an epoch and certifying it, and of building, in visits to an element.
constexpr double kEpochOverhead = 10.0;
constexpr double kBuildOverhead = 30.0;

void take_prices(const Problem& problem, const LinearAssignment& linear, Point& point) {
  for (Index node = 0; node < problem.n_nodes(); ++node)
    point.price[node] = linear.node_price(node);
  for (Index label = 0; label < problem.n_labels(); ++label) {
    point.price[problem.n_nodes() + label] = linear.label_price(label);
  }
}

void take_matching(const Problem& problem, const LinearAssignment& linear, Point& point) {
  std::fill(point.x.begin(), point.x.end(), 0.0F);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index a = linear.assignment_of_node(node);
    if (a != kNoAssignment) point.x[a] = 1.0F;
  }
}

}  // namespace

LpSolver::LpSolver(const Problem& problem, const WarmStart& start, const CostSurvey& survey,
                   Team& team)
    : program_(problem, start, team.deadline()),
      point_(load(program_, start, team.deadline())),
      certificate_(program_),
      epoch_(program_),
      typical_cost_(survey.typical),
      pace_(start.pace),
      is_warm_(pace_.weight > 0.0) {
  count_building();
  if (is_warm_) {
    pace_.width = std::max(pace_.width, kFirstWarmWidth * pace_.weight);
  } else {
    start_cold(team);
  }
  least_weight_ = std::max(1e-4 * typical_cost_, kLeastWeight * pace_.weight);
  certificate_.update(point_, team);
  if (program_.is_linear() && certificate_.bound() < kInfinity) solve_linear(team);
}

void LpSolver::count_building() {
  work_ += kBuildOverhead *
           static_cast<double>(program_.n_terms() + program_.n_rows() + point_.x.size());
}

void LpSolver::start_cold(Team& team) {
  const Problem& problem = *program_.problem;
  const bool has_only_rewards = program_.full_edges.empty() && !program_.is_linear();
  if (has_only_rewards) {
    certificate_.charge_rows(point_, team);
  } else {
    certificate_.update(point_, team);
    if (certificate_.bound() == kInfinity) return;
  }
  // Each reward is paid for by its rows, so that few y leave 0.
  for (Index row = 1; row < program_.n_rows(); ++row) {
    const double charge = certificate_.row_charges()[row];
    if (charge < kInfinity) point_.multiplier[row] -= charge;
  }
  pace_.weight = kFirstWeight * typical_cost_;
  if (has_only_rewards) {
    // The certificate's prices would count rewards that few states will keep.
    LinearAssignment unary(problem);
    if (unary.solve_unary(team.deadline())) take_prices(problem, unary, point_);
  } else {
    // The mean of positive terms says more about those that matchings avoid than those they pay.
    const double paid = mean_pair_cost(problem, certificate_.linear().matching());
    pace_.weight = std::clamp(kFirstWeightOfPaid * paid, 1e-3 * typical_cost_, pace_.weight);
    take_prices(problem, certificate_.linear(), point_);
  }
  pace_.width = kFirstWidth * pace_.weight;
}

void LpSolver::lean_towards(const Matching& matching) {
  constexpr float kShare = 0.3F;  // more would hold on to its mistakes
  if (!program_.full_edges.empty() || program_.is_linear()) return;
  const Problem& problem = *program_.problem;
  std::vector<float> taken(point_.x.size(), 0.0F);
  std::fill(taken.begin() + unused_state(problem, 0), taken.end(), 1.0F);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    taken[state_of(problem, node, matching[node])] = 1.0F;
    if (matching[node] != kNoLabel) taken[unused_state(problem, matching[node])] = 0.0F;
  }
  for (std::size_t state = 0; state < taken.size(); ++state)
    point_.x[state] += kShare * (taken[state] - point_.x[state]);
}

// Its optimum is a matching, and so that of the problem unless it pays a positive term.
void LpSolver::solve_linear(Team& team) {
  take_matching(*program_.problem, certificate_.linear(), point_);
  take_prices(*program_.problem, certificate_.linear(), point_);
  revise_blocks(team.deadline());
  rebuild(team);
}

void LpSolver::advance(Team& team) {
  rebuild(team);
  if (program_.is_linear() || certificate_.bound() == kInfinity) return;
  const int length = epoch_length();
  begin_epoch(pace_.weight, 0.0, team).iterate(length, team);
  end_epoch(length, team);
}

void LpSolver::replace_state_costs(std::vector<double> costs) {
  for (std::size_t state = 0; state < costs.size(); ++state) {
    if (costs[state] == kInfinity) point_.x[state] = 0.0F;
  }
  certificate_.replace_state_costs(std::move(costs));
}

void LpSolver::certify(Team& team) {
  certificate_.update(point_, team);
  work_ += kEpochOverhead * static_cast<double>(program_.n_terms() + point_.x.size());
}

Epoch& LpSolver::begin_epoch(double weight, double least_width, Team& team) {
  // The epoch multiplies by its inverse, which must be finite.
  pace_.weight = std::max(weight, std::numeric_limits<double>::min());
  epoch_.begin(point_, certificate_, pace_.weight, std::max(pace_.width, least_width), team);
  return epoch_;
}

Movement LpSolver::end_epoch(int length, Team& team) {
  const Movement movement = epoch_.end(point_, team);
  adapt_pace(movement);
  iterations_ += length;
  pace_.iterations = std::min(pace_.iterations + length, 10 * kLongestEpoch);
  work_ += ((length + kEpochOverhead) * static_cast<double>(epoch_.size())) +
           (kEpochOverhead * static_cast<double>(program_.n_terms()));

  certificate_.update(point_, team);
  if (certificate_.bound() == kInfinity) return movement;
  lagrangian_ = evaluate_lagrangian();
  revise_blocks(team.deadline());
  return movement;
}

int LpSolver::epoch_length() const {
  const int with_blocks = pace_.is_tight ? kLongestTightEpoch : kLongestEpochWithBlocks;
  return std::clamp(static_cast<int>(pace_.iterations * kEpochShare / (1 - kEpochShare)),
                    is_warm_ ? kShortestWarmEpoch : kShortestEpoch,
                    program_.blocks.list.empty() ? kLongestEpoch : with_blocks);
}

void LpSolver::adapt_pace(const Movement& movement) {
  pace_.width = (kReach * movement.multiplier) + (kLeastWidth * pace_.weight);
  if (movement.primal > 0.0 && movement.dual > 0.0) {
    pace_.weight *=
        std::pow(std::clamp(kBalance * movement.dual / movement.primal, 0.1, 10.0), kAdaptation);
    pace_.weight = std::clamp(pace_.weight, least_weight_, 1e15 * typical_cost_);
  }
}

bool LpSolver::tighten(Deadline& deadline) {
  const bool has_penalties = program_.has_sparse_costs || program_.has_label_terms();
  if (pace_.is_tight || !(has_penalties || is_locally_fractional(*program_.problem, point_)))
    return false;
  pace_.is_tight = true;
  revise_blocks(deadline);
  pace_.is_tight = has_penalties || next_.has_value();
  return next_.has_value();
}

void LpSolver::revise_blocks(Deadline& deadline) {
  if (!program_.has_sparse_costs && !pace_.is_tight) return;
  next_ = separate(program_, point_, certificate_, pace_, deadline);
  unpaid_ = next_->unpaid;
  const double few = kFewMembers * static_cast<double>(program_.blocks.members.size());
  if (next_->n_added <= (unpaid_ > kLittleUnpaid * pace_.weight ? 0.0 : few)) next_.reset();
}

void LpSolver::rebuild(Team& team) {
  if (!next_) return;
  const WarmStart start = save(team);
  next_.reset();
  program_.rebuild(start, team.deadline());
  point_ = load(program_, start, team.deadline());
  count_building();
  certificate_.update(point_, team);
}

double LpSolver::evaluate_lagrangian() const {
  double sum = program_.problem->offset();
  for (const double price : point_.price) sum += price;
  for (std::size_t k = 0; k < program_.blocks.list.size(); ++k) {
    sum -= (program_.blocks.list[k].order() - 1) * point_.block_multiplier[k + 1];
  }
  for (std::size_t state = 0; state < point_.x.size(); ++state) {
    const double cost = certificate_.lagrangian_state_costs()[state];
    if (cost < kInfinity) sum += point_.x[state] * cost;
  }
  for (const std::uint32_t term : epoch_.terms()) {
    sum += point_.y[term] * certificate_.reduced_term_costs()[term];
  }
  return sum;
}

WarmStart LpSolver::save(Team& team, const std::vector<Choice>* choices) const {
  WarmStart start = pair_coupled::save(program_, point_, choices, team);
  if (next_) {
    start.blocks = next_->blocks;
    start.price = next_->price;
  }
  start.pace = pace_;
  start.pace.range = kRange * pace_.weight;
  return start;
}

}  // namespace dualmatch::pair_coupled
