#include "random_problems.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace dualmatch::testing {

ProblemData random_problem(Random& random, const Shape& shape) {
  ProblemData data;
  const auto side = [&] {
    return std::max(random.below(shape.max_side + 1), random.below(shape.max_side + 1));
  };
  data.n_nodes = side();
  data.n_labels = random.below(3) == 0 ? data.n_nodes : side();
  const bool whole = random.below(3) == 0;
  const double forbidden = shape.forbidden && random.below(3) == 0 ? 0.1 : 0.0;
  const auto cost = [&](double lowest) {
    if (random.uniform() < forbidden) return kInfinity;
    const double value = 5 * (lowest + (2 * random.uniform()));
    return whole ? std::round(value) : value;
  };
  const auto unmatched = [&](Index count, bool may_be_required) {
    const int kind = random.below(may_be_required ? 5 : 3);
    std::vector<double> costs(count, kind < 2 ? 0.0 : kInfinity);
    if (kind == 2) std::generate(costs.begin(), costs.end(), [&] { return cost(-0.5); });
    return costs;
  };
  const bool anything = random.below(10) == 0;
  data.unassigned = unmatched(data.n_nodes, anything || data.n_nodes <= data.n_labels);
  data.unused = unmatched(data.n_labels, anything || data.n_labels <= data.n_nodes);
  data.offset = random.below(4) == 0 ? 10 * (random.uniform() - 0.5) : 0.0;

  const double density = random.below(2) == 0 ? 1.0 : 0.7;
  for (Index node = 0; node < data.n_nodes; ++node) {
    for (Index label = 0; label < data.n_labels; ++label) {
      if (random.uniform() < density) data.assignments.push_back({node, label});
    }
  }
  random.shuffle(data.assignments);
  const auto count = static_cast<Index>(data.assignments.size());
  for (Index a = 0; a < count; ++a) data.unary.push_back(cost(-1.0));
  const double lowest = -1.0 * random.below(3);  // positive, mixed or negative
  for (Index k = shape.pairs ? random.below((count * count) + 1) : 0; k > 0; --k) {
    data.pairs.push_back({random.below(count), random.below(count), cost(lowest)});
  }
  for (Index k = shape.triples ? random.below((6 * count) + 1) : 0; k > 0; --k) {
    data.triples.push_back(
        {random.below(count), random.below(count), random.below(count), cost(-1.0)});
  }
  return data;
}

double plain_cost(const ProblemData& data, const Matching& matching) {
  const auto taken = [&](Index a) {
    return matching[data.assignments[a].node] == data.assignments[a].label;
  };
  const auto entry = [](const std::vector<double>& costs, Index i) {
    return costs.empty() ? 0.0 : costs[i];
  };
  long double total = data.offset;
  Index unexplained = data.n_nodes;
  for (Index node = 0; node < data.n_nodes; ++node) {
    if (matching[node] != kNoLabel) continue;
    total += entry(data.unassigned, node);
    --unexplained;
  }
  for (Index label = 0; label < data.n_labels; ++label) {
    const auto uses = std::count(matching.begin(), matching.end(), label);
    if (uses > 1) return kInfinity;
    if (uses == 0) total += entry(data.unused, label);
  }
  for (Index a = 0; a < static_cast<Index>(data.assignments.size()); ++a) {
    if (!taken(a)) continue;
    total += entry(data.unary, a);
    --unexplained;
  }
  for (const PairTerm& term : data.pairs) {
    if (taken(term.a) && taken(term.b)) total += term.cost;
  }
  for (const TripleTerm& term : data.triples) {
    if (taken(term.a) && taken(term.b) && taken(term.c)) total += term.cost;
  }
  return unexplained == 0 ? static_cast<double>(total) : kInfinity;
}

void for_each_matching(const ProblemData& data, const std::function<void(const Matching&)>& visit) {
  Matching matching(data.n_nodes, kNoLabel);
  const std::function<void(Index)> extend = [&](Index node) {
    if (node == data.n_nodes) {
      visit(matching);
      return;
    }
    extend(node + 1);
    for (const auto& [owner, label] : data.assignments) {
      if (owner != node || std::count(matching.begin(), matching.end(), label) > 0) continue;
      matching[node] = label;
      extend(node + 1);
      matching[node] = kNoLabel;
    }
  };
  extend(0);
}

double brute_force(const ProblemData& data) {
  double best = kInfinity;
  for_each_matching(
      data, [&](const Matching& matching) { best = std::min(best, plain_cost(data, matching)); });
  return best;
}

}  // namespace dualmatch::testing
