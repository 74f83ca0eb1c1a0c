// The one survey of a problem's costs: all that the solvers know of their sizes.
#pragma once

#include <algorithm>
#include <functional>

#include "dualmatch/problem.hpp"
#include "model/cost_step.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

// Only finite costs other than 0 count.
struct CostSurvey {
  // What a heuristic charges for a broken rule, and the least gain that it takes for more than
  // rounding in sums of such charges.
  double penalty() const { return 1e4 * high; }
  double least_gain() const { return 1e-9 * high; }
  double limited(double cost) const { return std::clamp(cost, -penalty(), penalty()); }

  // What bounds and proofs rely on.
  double smallest = kInfinity;  // of the magnitudes
  double largest = 0.0;
  double total = 0.0;        // the sum of the magnitudes, up to rounding
  double negative = 0.0;     // the same for the costs below 0
  double lowest_term = 0.0;  // not above 0
  double offset = 0.0;       // which nothing else here includes
  StepFinder divisors;
  CostStep step;

  // Magnitudes by which the solvers set their steps and thresholds, from a sample. Two leave out
  // costs that stand far above the rest, such as a huge one that stands for a ban:
  double typical = 1.0;  // the mean of the pair and triple terms; of any cost if there are none
  double high = 1.0;     // the largest, within a factor of two
  double median = 1.0;   // within a factor of two
  // The largest below the first wide gap among the costs and their neighbours' differences. If
  // every good matching pays what is above that gap, it is these that tell them apart.
  double fine = kInfinity;
  double small = kInfinity;  // one in twenty is below it, unless that is lost in the largest
};

// Calls its argument with runs of like costs, such as one node's, until that returns false.
using CostVisitor = std::function<bool(Span<const double> costs, bool are_terms)>;
using CostWalk = std::function<void(const CostVisitor&)>;

// One pass over the costs, a sample, and another pass for as long as they have a common divisor.
CostSurvey survey_costs(const CostWalk& walk, double offset, Pacer& pacer);
CostSurvey survey_costs(const Problem& problem, Deadline& deadline);

// Of the costs in `rest`, and the products of the entries of two matrices. No matching's products
// add up to more than `size` in magnitude. The means and the median stay those of the rest.
CostSurvey with_products(CostSurvey rest, const CostSurvey& a, const CostSurvey& b, double size);

}  // namespace dualmatch
