// Problems in files: dd, QAPLIB and UAI are read, and dd is written. See docs/formats.md.
#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/problem.hpp"

namespace dualmatch {

// What a dd file may say of the nodes, or of the labels. It does not change the cost.
struct Geometry {
  std::vector<std::array<double, 2>> positions;  // none, or one each with NaN where it is not known
  std::vector<std::array<Index, 2>> neighbors;
};

struct ProblemFile {
  std::variant<Problem, MatrixProblem> problem;  // a MatrixProblem for QAPLIB, else a Problem
  Geometry nodes;
  Geometry labels;
  std::vector<Index> states;  // UAI only: for each label, the state of its variable that it means
};

// Gives the next bytes of the input, which stay valid until the next call; none at its end.
using ByteSource = std::function<std::string_view()>;

// Takes the next bytes of the output.
using ByteSink = std::function<void(std::string_view)>;

struct ReadOptions {
  // Whether the tables of a UAI file hold costs, as LPMP and libmpopt write them, and not
  // probabilities. The other formats always hold costs.
  bool energies = false;
  // Gets a message where the file can be read, but looks as if it were meant in another sense.
  std::function<void(const std::string&)> warn = nullptr;
};

// Reads a problem, taking the format from the content, which must not be compressed. Throws
// InputError with `name` and the line, and LimitError for a problem that would not fit. An
// exception from `source`, or from `poll`, which goes to the problem's constructor, ends the read.
ProblemFile read(const ByteSource& source, const std::string& name,
                 const std::function<void()>& poll = {}, const ReadOptions& options = {});

// The same from a file.
ProblemFile read(const std::filesystem::path& path, const ReadOptions& options = {});

// Writes a dd file from which read() gets exactly this problem. Before the first byte, throws
// InputError on what dd cannot hold: triples, an offset, or costs of unassigned nodes and unused
// labels.
void write(const Problem& problem, const ByteSink& sink, const Geometry& nodes = {},
           const Geometry& labels = {});

}  // namespace dualmatch
