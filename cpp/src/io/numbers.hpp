// Words as numbers, the same in every locale.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace dualmatch::io {

// A decimal number with an optional sign and exponent, correctly rounded, or inf, infinity or nan.
// One beyond the range of a double gives the largest finite value, so that it cannot pass for inf.
std::optional<double> parse_real(std::string_view word);

// The same without the help of std::from_chars, which some libraries lack for doubles.
std::optional<double> parse_real_portably(std::string_view word);

// Appends the digits that `text` begins with to `value`, which may wrap. Returns how many.
inline std::size_t scan_digits(const char* text, std::uint64_t& value) {
  std::size_t count = 0;
  for (; text[count] >= '0' && text[count] <= '9'; ++count)
    value = 10 * value + (text[count] - '0');
  return count;
}

// The quick way for most numbers: an optional minus, and up to 15 digits with an optional point.
// The digits and the power of ten are then exact doubles, so their quotient is correctly rounded
// (Clinger). Returns the first character that is not part of it, or null for no such number.
inline const char* scan_short_decimal(const char* text, double& value) {
  static constexpr std::array<double, 16> kPowersOfTen = {
      1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const int minus = *text == '-' ? 1 : 0;  // not a branch: signs cannot be predicted
  text += minus;
  std::uint64_t mantissa = 0;
  const std::size_t whole_digits = scan_digits(text, mantissa);
  text += whole_digits;
  const std::size_t decimals = *text == '.' ? scan_digits(++text, mantissa) : 0;
  if (whole_digits == 0 || whole_digits + decimals >= kPowersOfTen.size()) return nullptr;
  value = (1 - 2 * minus) *
          (static_cast<double>(static_cast<std::int64_t>(mantissa)) / kPowersOfTen[decimals]);
  return text + decimals;
}

// Whether `word` is `lower` in any mixture of cases.
bool equals_ignoring_case(std::string_view word, std::string_view lower);

}  // namespace dualmatch::io
