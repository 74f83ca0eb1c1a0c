// Adds a rule that a Problem cannot state to the paper's relaxations: of a group of nodes, at most
// k are matched. Here three detections are candidates for one object, which can claim only one.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <dualmatch/relaxation.hpp>
#include <dualmatch/solve.hpp>
#include <exception>
#include <iostream>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace dm = dualmatch;

struct AtMost {
  int k;

  void min_marginal(dm::Ports ports, dm::Index target) const {
    // least[j]: the least cost of the other nodes with at most j of them matched.
    std::vector<double> least(k + 1, 0.0);
    for (const dm::Port& port : ports) {
      if (&port == &ports[target]) continue;
      const double unmatched = port.costs[port.size - 1];
      const double best = *std::min_element(port.costs, port.costs + port.size);
      for (int j = k; j > 0; --j) least[j] = std::min(least[j] + unmatched, least[j - 1] + best);
      least[0] += unmatched;
    }
    const dm::Port& port = ports[target];
    std::fill_n(port.costs, port.size - 1, k > 0 ? least[k - 1] : dm::kInfinity);
    port.costs[port.size - 1] = least[k];
  }
};

// Points on a line. Each match earns a reward, and two pay for the change in their distance.
dm::Problem match_points(const std::vector<double>& nodes, const std::vector<double>& labels) {
  dm::ProblemData data;
  data.n_nodes = static_cast<dm::Index>(nodes.size());
  data.n_labels = static_cast<dm::Index>(labels.size());
  for (dm::Index a = 0; a < data.n_nodes * data.n_labels; ++a) {
    const dm::Assignment own{a / data.n_labels, a % data.n_labels};
    data.assignments.push_back(own);
    data.unary.push_back(std::abs(nodes[own.node] - labels[own.label]) - 3.0);
    for (dm::Index b = 0; b < a; ++b) {
      const auto [j, t] = data.assignments[b];
      const double change = (nodes[own.node] - nodes[j]) - (labels[own.label] - labels[t]);
      data.pairs.push_back({a, b, 0.2 * std::abs(change)});
    }
  }
  return dm::Problem(std::move(data));
}

// The least cost with at most k of the first `group` nodes matched, over all matchings.
double enumerate(const dm::Problem& problem, dm::Index group, int k, dm::Matching start = {}) {
  const auto node = static_cast<dm::Index>(start.size());
  if (node == problem.n_nodes()) return k >= 0 ? problem.evaluate(start) : dm::kInfinity;
  double least = dm::kInfinity;
  start.push_back(dm::kNoLabel);
  for (; start.back() < problem.n_labels(); ++start.back()) {
    const bool counts = node < group && start.back() != dm::kNoLabel;
    least = std::min(least, enumerate(problem, group, counts ? k - 1 : k, start));
  }
  return least;
}

bool run(const dm::Problem& problem, const std::string& method) {
  dm::MatchingEngine<AtMost> engine;
  dm::Relaxation relaxation = dm::add_relaxation(engine, problem, method);

  // So far this is the built-in method.
  dm::Options options;
  options.method = method;
  options.tighten = false;
  const dm::Result plain = dm::solve(problem, options);
  double bound = -dm::kInfinity;
  for (int iteration = 0; iteration < plain.iterations; ++iteration) bound = engine.iterate();
  const bool same = std::abs(bound - plain.bound) < 1e-9;

  engine.add_factor(AtMost{1},
                    {relaxation.node(0).node, relaxation.node(1).node, relaxation.node(2).node});
  for (int iteration = 0; iteration < 200; ++iteration) bound = engine.iterate();
  const std::optional<dm::Matching> matching = relaxation.round();
  if (!matching) return false;

  const double cost = problem.evaluate(*matching);
  std::cout << method << ": " << plain.cost << " without the rule; with it";
  for (const dm::Index label : *matching) std::cout << ' ' << label;
  std::cout << " at cost " << cost << ", bound " << bound << '\n';
  return same && cost == enumerate(problem, 3, 1) && bound <= cost && bound > cost - 1e-6;
}

int main() try {
  const dm::Problem problem = match_points({0.0, 0.7, 1.5, 4.0, 6.2}, {0.2, 1.1, 2.0, 4.3, 6.0});
  return run(problem, "amp-c") && run(problem, "amcf-o") ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return EXIT_FAILURE;
}
