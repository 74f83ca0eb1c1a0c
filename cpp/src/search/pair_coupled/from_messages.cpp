#include "search/pair_coupled/from_messages.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/sparse_assignment.hpp"
#include "model/costs.hpp"
#include "model/states.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {
namespace {

// Multipliers will move by a few of the pair costs that a fair matching pays.
double range_for(const Problem& problem, const WarmStart& start, Deadline& deadline) {
  constexpr double kRange = 6.0;
  std::vector<double> costs(count_states(problem));
  for (Index state = 0; state < count_states(problem); ++state)
    costs[state] = cost_of_state(problem, state);
  for (const WarmStart::Multiplier& m : start.multipliers) costs[m.state] -= m.value;
  LinearAssignment linear(problem);
  const bool is_feasible = linear.solve(costs.data(), costs.data() + no_label_state(problem, 0),
                                        costs.data() + unused_state(problem, 0), deadline);
  return is_feasible ? kRange * mean_pair_cost(problem, linear.matching()) : kInfinity;
}

}  // namespace

std::vector<Edge> edges_for_messages(const Problem& problem, Deadline& deadline) {
  constexpr double kFewestCells = 1e4;
  if (!problem.triples().empty()) return {};
  std::vector<Edge> edges = choose_full_edges(problem, deadline);
  if (!edges.empty() && edges.back().first >= problem.n_nodes()) return {};
  const double cells = count_cells(problem, edges);
  if (cells < std::max(kFewestCells, 0.8 * static_cast<double>(problem.n_pairs()))) return {};
  return edges;
}

WarmStart start_from_messages(const Problem& problem, std::vector<Edge> edges,
                              MessagePassing& messages, Deadline& deadline) {
  Pacer pacer(deadline);
  // Each state has a row for each full edge of its node.
  std::vector<std::size_t> degree(problem.n_nodes(), 0);
  for (const auto& [lower, upper] : edges) {
    ++degree[lower];
    ++degree[upper];
  }
  std::vector<std::size_t> next(unused_state(problem, 0));
  std::size_t size = 0;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    for_each_state(problem, node,
                   [&](Index state) { next[state] = std::exchange(size, size + degree[node]); });
  }

  WarmStart start;
  grow(start.multipliers, size, pacer);
  const auto note = [&](Index node, Index other, const std::vector<double>& moved) {
    auto message = moved.begin();
    for_each_state(problem, node, [&](Index state) {
      const double value = *message++;
      start.multipliers[next[state]++] = {state, {other, -1}, std::isfinite(value) ? -value : 0.0};
    });
    pacer.advance(16 * moved.size());
  };
  MessagePassing::Edge edge;
  for (Index k = 0; k < messages.n_edges(); ++k) {
    messages.read_edge(k, edge);
    if (!std::binary_search(edges.begin(), edges.end(), Edge(edge.i, edge.j))) continue;
    note(edge.i, edge.j, edge.moved_i);
    note(edge.j, edge.i, edge.moved_j);
  }
  start.full_edges = std::move(edges);
  start.x.resize(count_states(problem));
  start.price.resize(problem.n_nodes() + problem.n_labels());
  start.pace.range = range_for(problem, start, deadline);
  return start;
}

}  // namespace dualmatch::pair_coupled
