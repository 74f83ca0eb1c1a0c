// When a bound shows that a set of matchings is not worth searching.
#pragma once

#include <algorithm>

#include "model/cost_step.hpp"

namespace dualmatch {

struct Cutoff {
  double cost;   // of the best known matching
  double slack;  // an improvement of this much or less is not wanted
  CostStep step;

  // The least cost that a matching can have at or above the bound.
  double round_up(double bound) const {
    return bound < cost ? std::max(bound, step.round_up(bound, cost)) : bound;
  }

  bool excludes(double bound) const {
    return bound >= threshold() && round_up(bound) >= cost - slack;
  }

  // No bound below this is excluded, and nearly all above it are.
  double threshold() const { return cost - slack - step.size; }
};

}  // namespace dualmatch
