// When a bound counts as having reached a cost.
#pragma once

#include <algorithm>
#include <cmath>

#include "dualmatch/types.hpp"

namespace dualmatch {

// The difference from a cost that rounding alone explains. `magnitude` is the sum of the absolute
// values of that cost's terms; `smallest_cost`, the problem's least magnitude other than 0, gives
// the scale where there are none.
inline double rounding_tolerance(double magnitude, double smallest_cost) {
  return std::max(1e-13 * magnitude, smallest_cost == kInfinity ? 0.0 : 1e-9 * smallest_cost);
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
