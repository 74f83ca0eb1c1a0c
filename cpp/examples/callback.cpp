// Matches three points on a line to four others, and follows the solve with a callback.

#include <cmath>
#include <cstdlib>
#include <dualmatch/solve.hpp>
#include <exception>
#include <iostream>
#include <utility>
#include <vector>

namespace dm = dualmatch;

// Two assignments cost as much as they change the distance between their nodes.
dm::Problem keep_distances(const std::vector<double>& nodes, const std::vector<double>& labels) {
  dm::ProblemData data;
  data.n_nodes = static_cast<dm::Index>(nodes.size());
  data.n_labels = static_cast<dm::Index>(labels.size());
  data.unassigned.assign(nodes.size(), dm::kInfinity);  // every node must get a label
  for (dm::Index i = 0; i < data.n_nodes; ++i) {
    for (dm::Index s = 0; s < data.n_labels; ++s) data.assignments.push_back({i, s});
  }
  for (dm::Index a = 0; a < data.n_nodes * data.n_labels; ++a) {
    for (dm::Index b = 0; b < a; ++b) {
      const auto [i, s] = data.assignments[a];
      const auto [j, t] = data.assignments[b];
      const double change = std::abs(nodes[i] - nodes[j]) - std::abs(labels[s] - labels[t]);
      data.pairs.push_back({a, b, std::abs(change)});
    }
  }
  return dm::Problem(std::move(data));
}

int main() try {
  const dm::Problem problem = keep_distances({0.0, 1.0, 4.0}, {14.5, 30.0, 10.0, 11.0});

  int calls = 0;
  dm::Options options;
  options.time_limit = 5.0;
  options.callback = [&](const dm::Progress& now) {
    std::cout << now.iteration << ": cost " << now.cost << ", bound " << now.bound << '\n';
    ++calls;
    return false;  // true would stop the run
  };
  const dm::Result result = dm::solve(problem, options);

  std::cout << dm::to_string(result.status) << " at cost " << result.cost << '\n';
  return calls > 0 && result.assignment == dm::Matching{2, 3, 0} ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return EXIT_FAILURE;
}
