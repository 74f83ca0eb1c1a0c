// Words as numbers, the same in every locale.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace dualmatch::io {

// A decimal number with an optional sign and exponent, correctly rounded, or inf, infinity or nan.
// One beyond the range of a double gives the largest finite value, so that it cannot pass for inf.
std::optional<double> parse_real(std::string_view word);

// The same without the help of std::from_chars, which some libraries lack for doubles.
std::optional<double> parse_real_portably(std::string_view word);

// The quick way for most numbers: an optional minus, and up to 15 digits with an optional point.
// The digits and the power of ten are then exact doubles, so their quotient is correctly rounded
// (Clinger). Returns the first character that is not part of it, or null for no such number.
inline const char* scan_short_decimal(const char* text, double& value) {
  static constexpr std::array<double, 16> kPowersOfTen = {
      1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  std::uint64_t mantissa = 0;
  const auto scan_digits = [&] {
    const char* begin = text;
    for (; *text >= '0' && *text <= '9'; ++text) mantissa = 10 * mantissa + (*text - '0');
    return static_cast<std::size_t>(text - begin);
  };
  const bool negative = *text == '-';
  text += negative ? 1 : 0;
  const std::size_t whole_digits = scan_digits();
  std::size_t decimals = 0;
  if (*text == '.') {
    ++text;
    decimals = scan_digits();
  }
  if (whole_digits == 0 || whole_digits + decimals >= kPowersOfTen.size()) return nullptr;
  value = static_cast<double>(static_cast<std::int64_t>(mantissa));
  if (decimals > 0) value /= kPowersOfTen[decimals];
  if (negative) value = -value;
  return text;
}

// Whether `word` is `lower` in any mixture of cases.
bool equals_ignoring_case(std::string_view word, std::string_view lower);

}  // namespace dualmatch::io
