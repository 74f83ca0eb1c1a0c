// Compensated summation (Neumaier), so that a huge term does not wipe out the small ones.
#pragma once

#include <cmath>
#include <limits>

namespace dualmatch {

// A product that underflows has an error that no relative margin covers. This covers 2^52 of them,
// and taking it off changes no number above 1e-291.
inline constexpr double kUnderflowMargin = std::numeric_limits<double>::min();

class Sum {
 public:
  void add(double term) {
    const double next = sum_ + term;
    error_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
    sum_ = next;
    magnitude_ += std::abs(term);
  }

  double value() const { return std::isfinite(sum_) ? sum_ + error_ : sum_; }

  // value(), or the number before it where that was rounded up.
  double rounded_down() const {
    const double nearest = value();
    const bool too_high = std::isfinite(sum_) && (sum_ - nearest) + error_ < 0.0;
    return too_high ? std::nextafter(nearest, -HUGE_VAL) : nearest;
  }

  // The sum of the terms' absolute values: the scale of the rounding errors in them.
  double magnitude() const { return magnitude_; }

 private:
  double sum_ = 0.0;
  double error_ = 0.0;
  double magnitude_ = 0.0;
};

}  // namespace dualmatch
