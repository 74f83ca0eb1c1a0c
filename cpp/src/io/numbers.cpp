#include "io/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <string>

#include "dualmatch/types.hpp"

namespace dualmatch::io {
namespace {

// Removes a leading sign, and returns it as 1 or -1.
int take_sign(std::string_view& word) {
  if (word.empty() || (word[0] != '+' && word[0] != '-')) return 1;
  const int sign = word[0] == '-' ? -1 : 1;
  word.remove_prefix(1);
  return sign;
}

std::string_view take_digits(std::string_view& word) {
  const std::string_view digits = word.substr(0, word.find_first_not_of("0123456789"));
  word.remove_prefix(digits.size());
  return digits;
}

// The power of ten that all of `word` stands for: nothing, or an exponent such as "E-3".
std::optional<std::int64_t> parse_exponent(std::string_view word) {
  constexpr std::int64_t kFarOutOfRange = 1'000'000'000'000;
  if (word.empty()) return 0;
  if (word[0] != 'e' && word[0] != 'E') return std::nullopt;
  word.remove_prefix(1);
  const int sign = take_sign(word);
  const std::string_view digits = take_digits(word);
  if (digits.empty() || !word.empty()) return std::nullopt;
  std::int64_t exponent = 0;
  for (const char digit : digits)
    exponent = std::min(10 * exponent + (digit - '0'), kFarOutOfRange);
  return sign * exponent;
}

}  // namespace

std::optional<double> parse_real(std::string_view word) {
#ifdef __cpp_lib_to_chars
  double value = 0.0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc() && end == word.data() + word.size()) return value;
#endif
  return parse_real_portably(word);
}

std::optional<double> parse_real_portably(std::string_view word) {
  const int sign = take_sign(word);
  if (equals_ignoring_case(word, "inf") || equals_ignoring_case(word, "infinity")) {
    return sign * kInfinity;
  }
  if (equals_ignoring_case(word, "nan")) return std::numeric_limits<double>::quiet_NaN();

  std::string digits(take_digits(word));
  const std::size_t whole_digits = digits.size();
  if (!word.empty() && word[0] == '.') {
    word.remove_prefix(1);
    digits += take_digits(word);
  }
  const std::optional<std::int64_t> exponent = parse_exponent(word);
  if (digits.empty() || !exponent) return std::nullopt;
  // Without a decimal point, the locale has no say in what strtod reads.
  const auto decimals = static_cast<std::int64_t>(digits.size() - whole_digits);
  digits += 'e' + std::to_string(*exponent - decimals);
  return sign * std::min(std::strtod(digits.c_str(), nullptr), std::numeric_limits<double>::max());
}

bool equals_ignoring_case(std::string_view word, std::string_view lower) {
  return std::equal(word.begin(), word.end(), lower.begin(), lower.end(), [](char c, char wanted) {
    return (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) == wanted;
  });
}

}  // namespace dualmatch::io
