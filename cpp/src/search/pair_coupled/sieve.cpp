#include "search/pair_coupled/sieve.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "model/states.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {

Sieve::Sieve(const Problem& problem, const std::vector<Edge>& edges, const WarmStart& start,
             Pacer& pacer)
    : problem_(&problem) {
  if (edges.empty()) return;
  sides_.resize(problem.n_nodes() + problem.n_labels());
  rank_.resize(problem.n_assignments());
  for (Index label = 0; label < problem.n_labels(); ++label) {
    Index rank = 0;
    for (const Index a : problem.assignments_of_label(label)) rank_[a] = rank++;
  }
  const auto positions = [&problem](Index vertex) -> std::size_t {
    return count_assignments_of_vertex(problem, vertex) + 1;
  };
  std::size_t size = 0;
  for (const auto& [lower, upper] : edges) size += positions(lower) + positions(upper);
  grow(multipliers_, size, pacer);

  const double range = std::min(start.pace.range, kWidestRange);
  double* next = multipliers_.data();
  for (const Edge& edge : edges) {
    double* const of_lower = next;
    double* const of_upper = of_lower + positions(edge.first);
    next = of_upper + positions(edge.second);
    sides_[edge.first].push_back({edge.second, of_lower, of_upper, range});
    sides_[edge.second].push_back({edge.first, of_upper, of_lower, range});
    pacer.advance(16);
  }

  const auto is_before = [](const EdgeEnd& side, Index other) { return side.other < other; };
  for (const auto& [state, key, value] : start.multipliers) {
    pacer.advance(4);
    const Index own =
        key.first >= 0 ? node_of_state(problem, state) : label_of_state(problem, state);
    if (own < 0) continue;
    const Index vertex = key.first >= 0 ? own : problem.n_nodes() + own;
    const Index other = vertex_of(problem, key);
    const auto side =
        std::lower_bound(sides_[vertex].begin(), sides_[vertex].end(), other, is_before);
    if (side == sides_[vertex].end() || side->other != other) continue;
    side->own[position(vertex, state)] = value;
  }
}

Index Sieve::position(Index vertex, Index state) const {
  if (state >= problem_->n_assignments()) return count_assignments_of_vertex(*problem_, vertex);
  return vertex < problem_->n_nodes() ? state - problem_->first_assignment(vertex) : rank_[state];
}

double Sieve::floor(double multiplier, double nearest_far) {
  if (nearest_far == kInfinity) return -kInfinity;
  // The two rows' margins cover the rounding of the reduced cost, and of this line.
  const double margin =
      4 * std::numeric_limits<double>::epsilon() * (std::abs(multiplier) + nearest_far);
  return multiplier - (nearest_far / 2) + margin;
}

}  // namespace dualmatch::pair_coupled
