// The step of a problem's costs: a number of which all are multiples, such as 1 or 0.275.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "dualmatch/types.hpp"

namespace dualmatch {

// The costs of any two matchings differ by a multiple of the step. A decimal is no binary number,
// so that holds only up to a few units in the last place of what they pay, unless `is_exact`.
struct CostStep {
  static constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
  // Covers what rounding does to a sum of negative costs; StepFinder sees to that.
  static constexpr double kAllowance = 2e-3;

  // The least cost that a matching can have at or above the bound, given a cost that one has.
  double round_up(double bound, double cost) const {
    if (size == 0.0 || !std::isfinite(cost - bound)) return bound;
    const double error = is_exact ? 0.0 : kEpsilon * (std::abs(cost) + std::abs(bound));
    const double distance = (cost - bound) + (4 * kEpsilon * std::abs(cost - bound));
    const double steps =
        std::floor(((distance + (64 * error)) / size) + (is_exact ? 1e-6 : kAllowance));
    if (steps == 0.0) return std::max(bound, cost);
    // A bound within the allowance above a step goes down to it.
    const double on_step = cost - (steps * size) - (4 * error);
    return std::abs(steps) < 0x1p40 && on_step > bound - (kAllowance * size) ? on_step : bound;
  }

  // A bound this far below the cost, or nearer, rounds up to it.
  double reach(double cost) const {
    const double error = (is_exact ? 2 : 256) * kEpsilon * (std::abs(cost) + size);
    return std::max((size * (1 - (2 * kAllowance))) - error, 0.0);
  }

  double size = 0.0;  // 0 where none is worth knowing
  bool is_exact = false;
};

// Finds the greatest divisor that costs have, as binary numbers or else as short decimals.
class StepFinder {
 public:
  // A divisor far below the median magnitude says only that the costs are not round numbers.
  explicit StepFinder(double median = kInfinity) : median_(median) {}

  // Says whether there is still a divisor.
  bool add(Span<const double> costs);
  // Takes in all products of a cost of one with a cost of the other, `times` 1 or 2.
  void add_products(const StepFinder& first, const StepFinder& second, int times = 1);

  // The greatest power of two that divides every cost; 0 where it is too small to be of use.
  double unit() const;
  // `total` is the sum of the magnitudes of all that can be paid, and `negative` of what is below
  // 0. The offset is in neither.
  CostStep step(double total, double negative, double offset) const;

 private:
  void add_binary(double size);
  void add_decimal(double size);
  bool add_digit();

  double median_;
  bool has_binary_ = true;
  double binary_ = 0.0;
  bool is_power_of_two_ = false;
  bool has_decimal_ = true;
  double numerator_ = 0.0;  // whole: the decimal divisor is this over `power_`
  double power_ = 1.0;      // of ten
};

// The greatest power of two that divides a number; infinite for 0.
double lowest_bit(double value);

}  // namespace dualmatch
