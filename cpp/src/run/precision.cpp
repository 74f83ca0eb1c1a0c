#include "run/precision.hpp"

#include <algorithm>
#include <cmath>

#include "dualmatch/options.hpp"

namespace dualmatch {
namespace {

constexpr double kRounding = 4 * CostStep::kEpsilon;
// The margins are relative to what is paid, or to the least of the costs where that is nothing.
constexpr double kBlur = 1e-13;
constexpr double kBlurOfSmallest = 1e-9;
// Where no cost is far above the others, few matchings pay more than this many for each node.
constexpr double kFineCostsForNode = 16;

}  // namespace

Precision::Precision(double gap, const CostSurvey& survey, Index n_nodes)
    : gap_(gap),
      largest_exact_(0x1p53 * std::min(survey.divisors.unit(), lowest_bit(survey.offset))),
      offset_(std::abs(survey.offset)),
      step_(survey.step) {
  if (survey.largest == 0.0) return;
  least_blur_ = kBlurOfSmallest * std::min(survey.smallest, survey.fine);
  if (gap <= Options().gap) {
    widest_ = std::min(gap * kFineCostsForNode * n_nodes * survey.fine, survey.small / 2);
  }
}

double Precision::rounding(const Sum& paid) const {
  const bool is_exact = paid.magnitude() < largest_exact_ || paid.magnitude() == kInfinity;
  return is_exact ? 0.0 : kRounding * paid.magnitude();
}

double Precision::tidy(double bound, const Sum& paid) const {
  const double cost = paid.value();
  if (bound < cost) return std::min(step_.round_up(bound, cost), cost);
  // A larger excess is a fault, and must stay in sight.
  return bound - cost <= rounding(paid) ? cost : bound;
}

double Precision::gap(double bound, const Sum& paid) const {
  const double cost = paid.value();
  if (bound >= cost) return 0.0;
  if (cost == kInfinity || bound == -kInfinity) return kInfinity;
  if (cost - bound <= rounding(paid)) return 0.0;
  return (cost - bound) / std::max(std::abs(cost), std::abs(bound));
}

bool Precision::is_settled(double bound, const Sum& paid) const {
  if (paid.value() == kInfinity) return bound == kInfinity;  // even where the gap may be infinite
  const double relative = gap(bound, paid);
  return relative == 0.0 || (relative <= gap_ && paid.value() - bound <= widest_);
}

bool Precision::is_blurred(double bound, const Sum& paid) const {
  const double blur = (kBlur * (paid.magnitude() - offset_)) + (kRounding * offset_) + least_blur_;
  return paid.value() < kInfinity && paid.value() - bound <= blur;
}

double Precision::target(const Sum& paid) const {
  const double cost = paid.value();
  if (cost == kInfinity) return kInfinity;
  return cost - std::max({slack(cost, cost), rounding(paid) / 2, step_.reach(cost)});
}

double Precision::slack(double bound, double cost) const {
  const double least_magnitude = std::max({bound, -cost, 0.0});
  return 0.9 * std::min(std::min(gap_, 1.0) * least_magnitude, widest_);
}

}  // namespace dualmatch
