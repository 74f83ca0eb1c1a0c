// The parsers. Each starts at the first word of the text and reads to its end.
#pragma once

#include <functional>
#include <string_view>

#include "dualmatch/io.hpp"
#include "io/scanner.hpp"

namespace dualmatch::io {

// The most that a Problem takes while it is read and built, for each of these.
inline constexpr double kBytesPerNode = 32;
inline constexpr double kBytesPerAssignment = 80;
inline constexpr double kBytesPerTerm = 48;

bool begins_dd(std::string_view first_word);
ProblemFile read_dd(Scanner& text, const std::function<void()>& poll);

bool begins_qaplib(std::string_view first_word);
ProblemFile read_qaplib(Scanner& text, const std::function<void()>& poll);

bool begins_uai(std::string_view first_word);
ProblemFile read_uai(Scanner& text, const std::function<void()>& poll, const ReadOptions& options);

}  // namespace dualmatch::io
