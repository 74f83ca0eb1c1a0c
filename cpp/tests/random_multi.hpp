// Tiny seeded multi-graph problems of every kind, and their optima by enumeration.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "dualmatch/multi_problem.hpp"
#include "support/random.hpp"

namespace dualmatch::testing {

struct Recipe {
  bool is_whole;  // the costs
  double scale;   // of the others
  double listed;  // the share of the assignments
  double given;   // and of the pairs
  double banned;  // and of the costs that are infinite
  int terms;      // for each assignment, at most
  bool has_triples;
  bool has_extras;  // offsets, and costs for staying alone
};

Recipe draw_recipe(Random& random);
ProblemData draw_pair(Random& random, Index n_nodes, Index n_labels, const Recipe& recipe);
MultiProblem draw_problem(Random& random, const Recipe& recipe, Index most_points = 9);

// The optimum, and the solution that was best before it, by trying every partition of the points.
struct Truth {
  explicit Truth(const MultiProblem& source) : problem(source) {
    for (const Index size : problem.sizes()) clusters.emplace_back(size, kNoLabel);
    place(0, 0, 0);
  }

  void place(Index object, Index point, Index n_clusters) {
    if (object == problem.n_objects()) {
      const double own = problem.evaluate(clusters);
      if (own < cost) worse = std::exchange(best, clusters);
      cost = std::min(cost, own);
      return;
    }
    if (point == problem.n_points(object)) return place(object + 1, 0, n_clusters);
    std::vector<Index>& row = clusters[object];
    for (Index cluster = 0; cluster <= n_clusters; ++cluster) {
      if (std::find(row.begin(), row.begin() + point, cluster) != row.begin() + point) continue;
      row[point] = cluster;
      place(object, point + 1, std::max(n_clusters, cluster + 1));
    }
  }

  const MultiProblem& problem;
  Clusters clusters;
  std::optional<Clusters> best;
  std::optional<Clusters> worse;
  double cost = kInfinity;
};

}  // namespace dualmatch::testing
