#include "relaxations/pair_coupled/relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace dualmatch::pair_coupled {
namespace {

// An epoch is this share of all iterations so far, itself included, within limits.
constexpr double kEpochShare = 0.3;
constexpr int kShortestEpoch = 16;
constexpr int kLongestEpoch = 400;

// The weight starts at this many typical costs, and then moves halfway to where the dual point
// moves this much farther than the primal one.
constexpr double kFirstWeight = 3;
constexpr double kBalance = 0.6;

// A term takes part if this many of the last epoch's moves could bring its reduced cost to 0.
constexpr double kReach = 4;

// The cost of setting up an epoch and certifying it, and of building, in visits to an element.
constexpr double kEpochOverhead = 8.0;
constexpr double kBuildOverhead = 25.0;

}  // namespace

Relaxation::Relaxation(const Problem& problem, const WarmStart& start, const CostScale& scale,
                       Deadline& deadline)
    : program_(problem, start.full_edges, deadline),
      point_(load(program_, start, deadline)),
      certificate_(program_),
      epoch_(program_),
      typical_cost_(scale.typical),
      pace_(start.pace),
      work_(kBuildOverhead *
            static_cast<double>(program_.n_terms() + program_.n_rows() + point_.x.size())) {
  if (pace_.weight == 0.0)
    pace_ = {kFirstWeight * scale.typical, 0.7 * scale.typical};
  else
    pace_.width = std::max(pace_.width, 0.1 * pace_.weight);
  certificate_.update(point_, deadline);
  if (start.empty() && program_.n_terms() > 0 && certificate_.bound() < kInfinity) {
    // Start with each reward paid for by its rows, so that few y leave 0.
    for (Index row = 1; row < program_.n_rows(); ++row) {
      const double charge = certificate_.row_charges()[row];
      if (charge < kInfinity) point_.multiplier[row] -= charge;
    }
    certificate_.update(point_, deadline);
  }
}

void Relaxation::advance(Team& team) {
  const int length = std::clamp(static_cast<int>(iterations_ * kEpochShare / (1 - kEpochShare)),
                                kShortestEpoch, kLongestEpoch);
  epoch_.begin(point_, certificate_, pace_.weight, pace_.width, team.deadline());
  epoch_.iterate(length, team);
  const Movement movement = epoch_.end(point_);
  certificate_.update(point_, team.deadline());
  iterations_ += length;
  work_ += ((length + kEpochOverhead) * static_cast<double>(epoch_.size())) +
           (kEpochOverhead * static_cast<double>(program_.n_terms()));

  pace_.width = kReach * movement.multiplier + 0.0 * pace_.weight;
  if (movement.primal > 0.0 && movement.dual > 0.0) {
    pace_.weight *=
        std::pow(std::clamp(kBalance * movement.dual / movement.primal, 0.1, 10.0), 0.5);
    pace_.weight = std::clamp(pace_.weight, 1e-6 * typical_cost_, 1e15 * typical_cost_);
  }
}

double Relaxation::estimate() const {
  double sum = program_.problem->offset();
  for (const double price : point_.price) sum += price;
  for (std::size_t state = 0; state < point_.x.size(); ++state) {
    const double cost = certificate_.lagrangian_state_costs()[state];
    if (cost < kInfinity) sum += point_.x[state] * cost;
  }
  for (std::size_t term = 0; term < point_.y.size(); ++term) {
    sum += point_.y[term] * certificate_.reduced_term_costs()[term];
  }
  return sum;
}

WarmStart Relaxation::save(Deadline& deadline) const {
  WarmStart start = pair_coupled::save(program_, point_, deadline);
  start.pace = pace_;
  return start;
}

}  // namespace dualmatch::pair_coupled
