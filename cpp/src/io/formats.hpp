// The parsers. Each starts at the first word of the text and reads to its end.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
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

bool begins_section(std::string_view first_word);
std::pair<Index, Index> read_section_line(Scanner& text, std::int64_t highest);
// Starts after the 'gm' line. `name` is the section's in messages.
DdSection read_dd_section(Scanner& text, const std::string& name,
                          const std::function<void()>& poll);
MultiFile read_sections(Scanner& text, const std::function<void()>& poll,
                        const ReadOptions& options);

// read_multi(), with the geometry.
MultiFile read_multi_file(const ByteSource& source, const std::string& name,
                          const std::function<void()>& poll, const ReadOptions& options);

bool begins_qaplib(std::string_view first_word);
ProblemFile read_qaplib(Scanner& text, const std::function<void()>& poll);

bool begins_uai(std::string_view first_word);
ProblemFile read_uai(Scanner& text, const std::function<void()>& poll, const ReadOptions& options);

}  // namespace dualmatch::io
