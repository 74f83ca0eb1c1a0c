// The sizes of a problem's costs, by which a search sets its steps and thresholds.
#pragma once

#include <algorithm>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

struct CostScale {
  // What a heuristic charges for a broken rule, and the least gain that it takes for more than
  // rounding in sums of such charges.
  double penalty() const { return 1e4 * largest; }
  double least_gain() const { return 1e-9 * largest; }
  double limited(double cost) const { return std::clamp(cost, -penalty(), penalty()); }

  // Both leave out costs that stand far above the rest, such as a huge one that stands for a ban.
  double typical =
      1.0;  // the mean magnitude of a pair or triple term; of any cost if they have none
  double largest = 1.0;  // within a factor of two

  double lowest_pair = 0.0;  // not above 0

  // The costs of any two matchings differ by a multiple of this; 0 where none is worth knowing.
  double granule = 0.0;
};

CostScale measure_costs(const Problem& problem, Deadline& deadline);

}  // namespace dualmatch
