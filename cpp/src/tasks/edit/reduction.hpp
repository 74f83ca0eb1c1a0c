// Edit distance as graph matching.
//
// Substitutions of nodes are the unary costs, and their deletions and insertions the costs of
// staying unmatched. The offset deletes and inserts every edge, and a negative term gives back what
// an edge saves by landing on an edge. The smaller graph has the problem's nodes.
#pragma once

#include <variant>

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/problem.hpp"
#include "tasks/edit/comparison.hpp"

namespace dualmatch::edit {

struct Reduction {
  // From the graphs' numbers to the problem's, and back.
  Assignment project(Assignment pair) const;
  Matching project(const Matching& matching) const;
  Matching lift(const Matching& matching) const;

  std::variant<Problem, MatrixProblem> problem;
  double offset;     // a path costs this more than its matching does in the problem
  double magnitude;  // of the costs that were added up or taken from others, with rounding
  bool is_swapped;
  Index n_source_nodes;
  Index n_target_nodes;
};

// Both graphs have nodes. May throw Expired, and LimitError where the terms would not fit in
// memory.
Reduction reduce(const Comparison& comparison, Deadline& deadline);

}  // namespace dualmatch::edit
