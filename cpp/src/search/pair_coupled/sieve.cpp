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
    : sides_(problem.n_nodes()) {
  if (edges.empty()) return;
  const auto positions = [&problem](Index node) -> std::size_t {
    return position(problem, node, no_label_state(problem, node)) + 1;
  };
  std::size_t size = 0;
  for (const auto& [lower, upper] : edges) size += positions(lower) + positions(upper);
  grow(multipliers_, size, pacer);

  constexpr double kLargest = std::numeric_limits<double>::max();
  double* next = multipliers_.data();
  for (const Edge& edge : edges) {
    const bool was_full =
        std::binary_search(start.full_edges.begin(), start.full_edges.end(), edge);
    const double range = was_full ? std::min(start.pace.range, kLargest) : kLargest;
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
    if (key.first < 0) continue;
    const Index node = node_of_state(problem, state);
    const auto side =
        std::lower_bound(sides_[node].begin(), sides_[node].end(), key.first, is_before);
    if (side == sides_[node].end() || side->other != key.first) continue;
    side->own[position(problem, node, state)] = value;
  }
}

Index Sieve::position(const Problem& problem, Index node, Index state) {
  return std::min(state, problem.first_assignment(node + 1)) - problem.first_assignment(node);
}

double Sieve::floor(double multiplier, double nearest_far) {
  if (nearest_far == kInfinity) return -kInfinity;
  // The two rows' margins cover the rounding of the reduced cost, and of this line.
  const double margin =
      4 * std::numeric_limits<double>::epsilon() * (std::abs(multiplier) + nearest_far);
  return multiplier - (nearest_far / 2) + margin;
}

}  // namespace dualmatch::pair_coupled
