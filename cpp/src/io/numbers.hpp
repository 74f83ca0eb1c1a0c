// Words as numbers, the same in every locale.
#pragma once

#include <optional>
#include <string_view>

namespace dualmatch::io {

// A decimal number with an optional sign and exponent, correctly rounded, or inf, infinity or nan.
// One beyond the range of a double gives the largest finite value, so that it cannot pass for inf.
std::optional<double> parse_real(std::string_view word);

// The same without the help of std::from_chars, which some libraries lack for doubles.
std::optional<double> parse_real_portably(std::string_view word);

// Whether `word` is `lower` in any mixture of cases.
bool equals_ignoring_case(std::string_view word, std::string_view lower);

}  // namespace dualmatch::io
