// Why a problem has no matching, in words.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/problem.hpp"

namespace dualmatch {

// What a message calls a node and a label.
struct Naming {
  std::function<std::string(Index)> node = [](Index i) { return "node " + std::to_string(i); };
  std::function<std::string(Index)> label = [](Index i) { return "label " + std::to_string(i); };
};

// The cause of Status::kInfeasible under these Options::fixed and forbidden: fixed pairs that
// collide or are not allowed, a node or label without a possible partner, or a group of them with
// too few. Empty where a few passes over the assignments show none, as when it lies in the terms
// that forbid.
std::string why_infeasible(const Problem& problem, const std::vector<Assignment>& fixed = {},
                           const Naming& naming = {},
                           const std::vector<Assignment>& forbidden = {});

std::string why_infeasible(const MatrixProblem& problem, const std::vector<Assignment>& fixed = {},
                           const Naming& naming = {},
                           const std::vector<Assignment>& forbidden = {});

}  // namespace dualmatch
