// The one rule of precision: when a bound counts as having reached a cost.
#pragma once

#include "model/survey.hpp"
#include "support/sum.hpp"

namespace dualmatch {

// `paid` is always the sum of the terms that the best matching pays.
class Precision {
 public:
  // Until the costs are surveyed, nothing is rounding.
  explicit Precision(double gap) : gap_(gap) {}
  Precision(double gap, const CostSurvey& survey, Index n_nodes);

  // The difference from the cost that is rounding: none where the sum is exact, and else a few
  // units in the last place of what is paid.
  double rounding(const Sum& paid) const;

  // The bound rounded up to a cost that can occur, and not above the cost by rounding alone.
  double tidy(double bound, const Sum& paid) const;

  // Result::gap.
  double gap(double bound, const Sum& paid) const;

  // Whether the search may end. That takes Options::gap. Unless the caller has loosened it, the
  // difference must also be small beside the costs that tell good matchings apart.
  bool is_settled(double bound, const Sum& paid) const;

  // Whether the difference is within the margins that bounds take off for their own rounding. Only
  // enumeration closes it then, and among many ties that does not end.
  bool is_blurred(double bound, const Sum& paid) const;

  // A bound at or above this settles the cost.
  double target(const Sum& paid) const;

  // A difference that settles every cost from the bound to this one.
  double slack(double bound, double cost) const;

 private:
  double gap_;
  double widest_ = kInfinity;  // the difference that ends a search, at most
  double largest_exact_ = kInfinity;
  double least_blur_ = 0.0;
  double offset_ = 0.0;
  CostStep step_;
};

}  // namespace dualmatch
