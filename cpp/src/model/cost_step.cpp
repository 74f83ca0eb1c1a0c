#include "model/cost_step.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace dualmatch {
namespace {

constexpr double kEpsilon = CostStep::kEpsilon;
constexpr double kLargestWhole = 0x1p53;  // up to here, every whole number is a double
// Relative to the median. Sixteenths and four decimal places are never too fine.
constexpr double kFinestBinary = 0x1p-51;
constexpr double kFinestDecimal = 1e-5;
constexpr double kLargestPower = 1e22;  // of ten, that is a double
// Whatever pays so many steps has a rounding error of more than one, so it need not be a multiple.
constexpr double kMostSteps = 0x1p48;

// Euclid's algorithm is exact in floating point.
double common_divisor(double a, double b) {
  while (b > 0.0) a = std::exchange(b, std::fmod(a, b));
  return a;
}

// For a value from 0 to 2^52. Unlike std::rint, it needs no call on the baseline of x86-64.
double nearest_whole(double value) {
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): callers test how near the result is
  return static_cast<double>(static_cast<std::int64_t>(value + 0.5));
}

bool is_whole(double value) { return value >= 0x1p52 || nearest_whole(value) == value; }

// Whether the costs times the factor are whole but for rounding, or too large to tell.
bool are_whole(Span<const double> costs, double factor) {
  double excess = 0.0;
  for (const double cost : costs) {
    const double scaled = std::min(std::abs(cost) * factor, kMostSteps);
    excess = std::max(excess, std::abs(scaled - nearest_whole(scaled)) - (2 * kEpsilon * scaled));
  }
  return excess == 0.0;
}

}  // namespace

double lowest_bit(double value) {
  if (value == 0.0) return kInfinity;
  int exponent = 0;
  const auto bits = static_cast<std::uint64_t>(std::frexp(std::abs(value), &exponent) * 0x1p53);
  return std::ldexp(static_cast<double>(bits & (~bits + 1)), exponent - 53);
}

bool StepFinder::add(Span<const double> costs) {
  if (!has_binary_ && has_decimal_ && numerator_ == 1.0 && are_whole(costs, power_)) return true;
  double last = 0.0;
  for (const double cost : costs) {
    const double size = std::abs(cost);
    if (size == 0.0 || size == kInfinity || std::exchange(last, size) == size) continue;
    if (has_binary_) add_binary(size);
    if (has_decimal_) add_decimal(size);
    if (!has_binary_ && !has_decimal_) return false;
  }
  return true;
}

void StepFinder::add_binary(double size) {
  if (is_power_of_two_ && size >= binary_ && is_whole(size / binary_)) return;
  const double divisor = common_divisor(size, binary_);
  if (std::exchange(binary_, divisor) == divisor) return;
  is_power_of_two_ = lowest_bit(binary_) == binary_;
  has_binary_ = binary_ >= std::min(kFinestBinary * median_, 0x1p-4);
}

void StepFinder::add_decimal(double size) {
  do {
    const double scaled = size * power_;
    if (scaled > kMostSteps) {
      // Before it is left out, the step must be known to be that far below it.
      if (numerator_ == 0.0 || scaled <= kMostSteps * numerator_) numerator_ = 1.0;
      return;
    }
    const double whole = nearest_whole(scaled);
    if (std::abs(scaled - whole) > 2 * kEpsilon * scaled) continue;
    // Below kMostSteps, a quotient of whole numbers is not rounded to one.
    if (numerator_ == 0.0 || !is_whole(whole / numerator_)) {
      numerator_ = common_divisor(whole, numerator_);
    }
    return;
  } while (add_digit());
}

bool StepFinder::add_digit() {
  power_ *= 10;
  numerator_ *= 10;
  has_decimal_ = power_ <= kLargestPower && numerator_ < kLargestWhole &&
                 (kFinestDecimal * median_ * power_ <= 1.0 || power_ <= 1e4);
  return has_decimal_;
}

void StepFinder::add_products(const StepFinder& first, const StepFinder& second, int times) {
  median_ = std::min(median_, first.median_ * second.median_);
  const double binary = first.binary_ * second.binary_;
  const double unit = first.unit() * second.unit();
  has_binary_ = has_binary_ && unit > 0.0;
  // A product that was rounded is still a multiple of the units.
  if (has_binary_) add_binary(times * (binary < kLargestWhole * unit ? binary : unit));

  has_decimal_ = has_decimal_ && first.has_decimal_ && second.has_decimal_;
  const double power = first.power_ * second.power_;
  while (has_decimal_ && power_ < 0.5 * power) add_digit();
  const double numerator =
      times * first.numerator_ * second.numerator_ * std::round(power_ / power);
  has_decimal_ = has_decimal_ && numerator < kLargestWhole;
  if (has_decimal_) numerator_ = common_divisor(numerator, numerator_);
}

double StepFinder::unit() const { return has_binary_ ? lowest_bit(binary_) : 0.0; }

CostStep StepFinder::step(double total, double negative, double offset) const {
  const double decimal = has_decimal_ ? numerator_ / power_ : 0.0;
  const double binary = has_binary_ ? binary_ : 0.0;
  const bool has_exact_sums =
      total + std::abs(offset) < kLargestWhole * std::min(unit(), lowest_bit(offset));
  if (binary > 0.0 && binary >= 0.5 * decimal && has_exact_sums) return {binary, true};
  // A matching pays its cost's magnitude, and twice what it pays below 0, at most.
  const double size = std::max(binary, decimal);
  const double error = 64 * kEpsilon * (negative - std::min(offset, 0.0));
  return {error < size * CostStep::kAllowance / 2 ? size : 0.0, false};
}

}  // namespace dualmatch
