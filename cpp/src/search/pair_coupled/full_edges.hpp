// The pairs of nodes, and of labels, for which the pair-coupled program has a term for each pair of
// states.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch::pair_coupled {

// Two vertices (see model/states.hpp) of one kind, the lower first.
using Edge = std::pair<Index, Index>;

// The number of terms that full edges, or blocks, may have where the problem has `n_terms`.
inline double cell_budget(std::size_t n_terms) {
  return 2e6 + (4.0 * static_cast<double>(n_terms));
}

// The number of terms that these edges have at most when they are full.
double count_cells(const Problem& problem, const std::vector<Edge>& edges);

// Those where a good share of the cells have a positive cost, as far as the budget allows, in
// ascending order. For two labels, the costs on full edges of nodes do not count.
std::vector<Edge> choose_full_edges(const Problem& problem, Deadline& deadline);

}  // namespace dualmatch::pair_coupled
