// When a bound shows that a set of matchings is not worth searching.
#pragma once

#include <algorithm>
#include <cmath>

#include "model/cost_step.hpp"
#include "run/incumbent.hpp"

namespace dualmatch {

struct Cutoff {
  double cost;   // of the best known matching
  double slack;  // an improvement of this much or less is not wanted
  CostStep step;
  double ceiling = kInfinity;  // nor is a matching that costs more

  static Cutoff of(const Incumbent& incumbent, double slack, const CostStep& step) {
    return {incumbent.cost(), slack, step, incumbent.ceiling()};
  }

  // The least cost that a matching can have at or above the bound.
  double round_up(double bound) const {
    return bound < cost ? std::max(bound, step.round_up(bound, cost)) : bound;
  }

  bool excludes(double bound) const {
    if (bound < threshold()) return false;
    const double least = round_up(bound);
    return least >= cost - slack || least > ceiling;
  }

  // No bound below this is excluded, and nearly all above it are.
  double threshold() const {
    if (ceiling >= cost - slack) return cost - slack - step.size;
    if (step.size == 0.0 || cost == kInfinity) return ceiling;
    return std::min(ceiling, cost - (step.size * std::ceil(((cost - ceiling) / step.size) -
                                                           CostStep::kAllowance)));
  }
};

}  // namespace dualmatch
