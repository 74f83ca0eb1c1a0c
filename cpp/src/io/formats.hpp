// The parsers. Each starts at the first word of the text and reads to its end.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "dualmatch/io.hpp"
#include "dualmatch/multi_problem.hpp"
#include "io/scanner.hpp"

namespace dualmatch::io {

// The most that a Problem takes while it is read and built, for each of these.
inline constexpr double kBytesPerNode = 32;
inline constexpr double kBytesPerAssignment = 80;
inline constexpr double kBytesPerTerm = 48;

bool begins_dd(std::string_view first_word);
ProblemFile read_dd(Scanner& text, const std::function<void()>& poll);

// A dd problem that ends with the text, or at the next 'gm' line.
struct DdSection {
  ProblemFile file;
  std::int64_t header_line;
  bool states_nodes;  // the header has their number, and not 0
  bool states_labels;
  bool has_next;
};

struct MultiFile {
  MultiProblem problem;
  std::vector<Geometry> objects;  // of each, from the first section that has its positions
};

using AnyFile = std::variant<ProblemFile, MultiFile>;

bool begins_section(std::string_view first_word);
std::pair<Index, Index> read_section_line(Scanner& text);
// Starts after the 'gm' line. `name` is the section's in messages.
DdSection read_dd_section(Scanner& text, const std::string& name,
                          const std::function<void()>& poll);
// With `may_be_single`, a file of one section gives that problem.
AnyFile read_sections(Scanner& text, const std::function<void()>& poll, const ReadOptions& options,
                      bool may_be_single);

enum class Wanted : std::uint8_t { kSingle, kMulti, kEither };

// What read() or read_multi() reads. kEither takes a file of several sections for the second.
AnyFile read_any(const ByteSource& source, const std::string& name,
                 const std::function<void()>& poll, const ReadOptions& options, Wanted wanted);

bool begins_qaplib(std::string_view first_word);
ProblemFile read_qaplib(Scanner& text, const std::function<void()>& poll);

bool begins_uai(std::string_view first_word);
ProblemFile read_uai(Scanner& text, const std::function<void()>& poll, const ReadOptions& options);

}  // namespace dualmatch::io
