// When a bound shows that a set of matchings is not worth searching.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "dualmatch/types.hpp"

namespace dualmatch {

struct Cutoff {
  double cost;     // of the best known matching
  double slack;    // an improvement of this much or less is not wanted
  double granule;  // see CostScale

  // The least cost that a matching can have at or above the bound.
  double round_up(double bound) const {
    if (granule == 0.0 || cost == kInfinity || !(bound < cost) || bound == -kInfinity) return bound;
    const double error =
        4 * std::numeric_limits<double>::epsilon() * (std::abs(cost) + std::abs(bound));
    const double steps = std::floor(((cost - bound + error) / granule) + 1e-6);
    const bool is_exact = steps == 0.0 || std::fmod(cost, granule) == 0.0;
    return std::max(bound, cost - (steps * granule) - (is_exact ? 0.0 : error));
  }

  bool excludes(double bound) const {
    return bound >= threshold() && round_up(bound) >= cost - slack;
  }

  // No bound below this is excluded, and nearly all above it are.
  double threshold() const { return cost - slack - granule; }
};

}  // namespace dualmatch
