// Reading from memory, for the tests and the fuzzers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <variant>

#include "dualmatch/io.hpp"
#include "dualmatch/multi_io.hpp"

namespace dualmatch::testing {

inline ByteSource pieces_of(std::string_view text, std::size_t piece_size) {
  return [text, piece_size]() mutable {
    const std::string_view piece = text.substr(0, piece_size);
    text.remove_prefix(piece.size());
    return piece;
  };
}

inline ProblemFile read_text(std::string_view text, std::size_t piece_size = std::string::npos) {
  return read(pieces_of(text, piece_size), "input");
}

inline std::string to_dd(const Problem& problem, const Geometry& nodes = {},
                         const Geometry& labels = {}) {
  std::string text;
  write(problem, [&](std::string_view piece) { text += piece; }, nodes, labels);
  return text;
}

// The problem as a dd file or as the size of its matrices, else the message of the refusal.
inline std::string outcome_of(std::string_view text, std::size_t piece_size = std::string::npos) {
  try {
    const ProblemFile file = read_text(text, piece_size);
    if (const auto* problem = std::get_if<Problem>(&file.problem)) {
      return to_dd(*problem, file.nodes, file.labels);
    }
    return "matrices of size " + std::to_string(std::get<MatrixProblem>(file.problem).n_nodes());
  } catch (const InputError& error) {
    return error.what();
  }
}

// The same for a multi-graph file. A pair with no problem is written out in full, so one with many
// objects or points gives only its numbers.
inline std::string multi_outcome_of(std::string_view text,
                                    std::size_t piece_size = std::string::npos) {
  constexpr Index kMost = 20;
  try {
    const MultiProblem problem = read_multi(pieces_of(text, piece_size), "input");
    const Index largest = *std::max_element(problem.sizes().begin(), problem.sizes().end());
    if (std::max(problem.n_objects(), largest) > kMost) {
      return std::to_string(problem.n_objects()) + " objects of up to " + std::to_string(largest);
    }
    std::string written;
    write(problem, [&](std::string_view piece) { written += piece; });
    return written;
  } catch (const InputError& error) {
    return error.what();
  }
}

}  // namespace dualmatch::testing
