// Bounds round up to the step of the costs. The terms alone may have a longer step: 3, say, where
// unary costs of 20 make the common one 1.
//
// Prices for the nodes and labels change no difference between matchings. Less those of the linear
// assignment, a state's cost is its *excess*. Where every excess is a multiple of the terms' step,
// so is the difference of any two matchings. Where the other excesses are large, good matchings
// rarely pay them, and rounding them down gives a relaxation that is nearly always tight.
#pragma once

#include <optional>
#include <vector>

#include "dualmatch/problem.hpp"
#include "model/cost_step.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

class CoarseCosts {
 public:
  // Nothing where there is no longer step, or it would change costs that matter. `step` is that of
  // the problem, which must outlive the result.
  static std::optional<CoarseCosts> find(const Problem& problem, const CostStep& step,
                                         Deadline& deadline);

  CostStep step() const { return {step_, true}; }

  // The least that rounded_down() takes off a matching that it changes. Infinite if it changes
  // none.
  double least_loss() const { return least_loss_; }

  // Problems of that step, in which no matching costs more, or less, than it did.
  Problem rounded_down(Deadline& deadline) const;
  Problem rounded_up(Deadline& deadline) const;

 private:
  CoarseCosts(const Problem& problem, double step) : problem_(&problem), step_(step) {}

  double lowered(double excess) const;
  template <class Round>
  Problem rounded(const Round& round, Deadline& deadline) const;

  const Problem* problem_;
  double step_;
  std::vector<double> excess_;    // for each state
  double least_odd_ = kInfinity;  // of the excesses that are no multiples
  double least_loss_ = kInfinity;
};

}  // namespace dualmatch
