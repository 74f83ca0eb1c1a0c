#include "search/pair_coupled/full_edges.hpp"

#include <algorithm>

namespace dualmatch::pair_coupled {
namespace {

double cells_of(const Problem& problem, const Edge& edge) {
  return count_node_states(problem, edge.first) * count_node_states(problem, edge.second);
}

}  // namespace

double count_node_states(const Problem& problem, Index node) {
  return problem.first_assignment(node + 1) - problem.first_assignment(node) +
         (problem.unassigned(node) < kInfinity ? 1 : 0);
}

double count_cells(const Problem& problem, const std::vector<Edge>& edges) {
  double cells = 0.0;
  for (const Edge& edge : edges) cells += cells_of(problem, edge);
  return cells;
}

std::vector<Edge> choose_full_edges(const Problem& problem, std::vector<Edge> edges,
                                    Deadline& deadline) {
  Pacer pacer(deadline);
  double budget = cell_budget(problem.n_pairs()) - count_cells(problem, edges);
  std::vector<std::pair<double, Edge>> candidates;
  std::vector<Index> positives(problem.n_nodes(), 0);
  std::vector<Index> others;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index end = problem.first_assignment(node + 1);
    for (Index a = problem.first_assignment(node); a < end; ++a) {
      const auto partners = problem.partners(a);
      const auto costs = problem.partner_costs(a);
      for (std::size_t k = partners.size(); k > 0 && partners[k - 1] >= end; --k) {
        const Index other = problem.node(partners[k - 1]);
        if (costs[k - 1] > 0.0 && positives[other]++ == 0) others.push_back(other);
      }
      pacer.advance(partners.size());
    }
    for (const Index other : others) {
      const Edge edge(node, other);
      const double cells_per_positive = cells_of(problem, edge) / positives[other];
      positives[other] = 0;
      if (std::binary_search(edges.begin(), edges.end(), edge)) continue;
      candidates.emplace_back(cells_per_positive, edge);
    }
    others.clear();
  }
  std::sort(candidates.begin(), candidates.end());
  for (const auto& [cells_per_positive, edge] : candidates) {
    if (cells_of(problem, edge) > budget) continue;
    budget -= cells_of(problem, edge);
    edges.push_back(edge);
  }
  std::sort(edges.begin(), edges.end());
  return edges;
}

}  // namespace dualmatch::pair_coupled
