// When a bound counts as having reached a cost.
#pragma once

#include <algorithm>
#include <cmath>

#include "dualmatch/types.hpp"

namespace dualmatch {

// The difference from a cost that rounding alone explains. `magnitude` is the sum of the absolute
// values of that cost's terms. A bound has errors even where they are few or none, so the problem's
// least magnitude other than 0 sets a floor, which is too low to blur whole numbers.
inline double rounding_tolerance(double magnitude, double smallest_cost) {
  const double smallest = smallest_cost == kInfinity ? 0.0 : smallest_cost;
  return std::max(1e-13 * std::max(magnitude, smallest), std::min(1e-9 * smallest, 0.5));
}

// Result::gap.
inline double relative_gap(double cost, double bound, double tolerance) {
  if (bound >= cost) return 0.0;
  if (cost == kInfinity || bound == -kInfinity) return kInfinity;
  if (cost - bound <= tolerance) return 0.0;
  return (cost - bound) / std::max(std::abs(cost), std::abs(bound));
}

// A bound at or above this has a relative_gap of at most `gap`.
inline double sufficient_bound(double cost, double gap, double tolerance) {
  if (cost == kInfinity) return kInfinity;
  return cost - 0.99 * std::max(tolerance, std::min(gap, 1.0) * std::abs(cost));
}

}  // namespace dualmatch
