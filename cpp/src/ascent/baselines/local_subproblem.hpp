// The local subproblems of dual decomposition: graph matching on at most four nodes.
//
// A node's states are its assignments, in order, and then "no label". Branch and bound takes
// O(L^4) steps for L states at worst, and about O(L^2) once the best choice stands out.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

inline constexpr std::size_t kLocalNodes = 4;

// One subproblem's part of the costs of a node, or of a pair of nodes row by row, and the entry
// that its solution pays.
struct Share {
  std::vector<double> costs;
  std::size_t choice = 0;
};

// Groups of at most kLocalNodes nodes, each ascending. Two nodes that share a pair term are
// together in one group at least.
std::vector<std::vector<Index>> cover_edges(const Problem& problem, Pacer& pacer);

class LocalSubproblem {
 public:
  explicit LocalSubproblem(std::size_t n_nodes) : n_nodes_(n_nodes) {}

  // For i < j the share of that pair of its nodes, and for i == j that of the node.
  Share& share(std::size_t i, std::size_t j) { return shares_[i][j]; }

  // Sets the choices, and returns the minimum less a margin for rounding.
  double solve(Pacer& pacer);

 private:
  using Costs = std::array<std::vector<double>, kLocalNodes>;  // for each node and state

  double prepare(Pacer& pacer);
  void branch(std::size_t node, double cost, Pacer& pacer);
  std::size_t entry(std::size_t i, std::size_t j) const;

  std::size_t n_nodes_;
  std::array<std::array<Share, kLocalNodes>, kLocalNodes> shares_;
  Costs onward_;                          // the least that a state pays with all later nodes
  std::array<Costs, kLocalNodes> given_;  // [i]: what it pays alone and with the nodes before i
  std::array<std::size_t, kLocalNodes> states_{};
  std::array<std::size_t, kLocalNodes> best_states_{};
  double best_ = kInfinity;
};

}  // namespace dualmatch
