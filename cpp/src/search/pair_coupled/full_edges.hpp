// The pairs of nodes, and of labels, for which the pair-coupled program has a term for each pair of
// states.
#pragma once

#include <utility>
#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch::pair_coupled {

// Two vertices (see model/states.hpp) of one kind, the lower first.
using Edge = std::pair<Index, Index>;

// The number of terms that these edges have at most when they are full.
double count_cells(const Problem& problem, const std::vector<Edge>& edges);

// For each of so many vertices, the other ends of its edges.
std::vector<std::vector<Index>> list_neighbours(const std::vector<Edge>& edges, Index n_vertices);

// Those where a third of the cells or more have a positive cost, in
// ascending order. For two labels, the costs on full edges of nodes do not count.
std::vector<Edge> choose_full_edges(const Problem& problem, Deadline& deadline);

}  // namespace dualmatch::pair_coupled
