#include "random_multi.hpp"

#include <cmath>
#include <memory>

namespace dualmatch::testing {

ProblemData draw_pair(Random& random, Index n_nodes, Index n_labels, const Recipe& recipe) {
  const auto cost = [&](double mean) {
    if (random.uniform() < recipe.banned) return kInfinity;
    const double value = mean + (8 * random.uniform()) - 4;
    return recipe.is_whole ? std::round(value) : value * recipe.scale;
  };
  ProblemData data;
  data.n_nodes = n_nodes;
  data.n_labels = n_labels;
  for (Index node = 0; node < n_nodes; ++node) {
    for (Index label = 0; label < n_labels; ++label) {
      if (random.uniform() >= recipe.listed) continue;
      data.assignments.push_back({node, label});
      data.unary.push_back(cost(-2));
    }
  }
  const auto count = static_cast<Index>(data.assignments.size());
  for (Index k = 0; k < count * recipe.terms; ++k) {
    const Index a = random.below(count);
    const Index b = random.below(count);
    data.pairs.push_back({a, b, cost(0)});
    if (recipe.has_triples)
      data.triples.push_back({b, random.below(count), random.below(count), cost(0)});
  }
  if (!recipe.has_extras) return data;
  for (Index node = 0; node < n_nodes; ++node) data.unassigned.push_back(cost(0));
  for (Index label = 0; label < n_labels; ++label) data.unused.push_back(cost(0));
  data.offset = std::min(cost(0), 1.0) * (random.below(4) == 0 ? 1e9 : 1.0);
  return data;
}

MultiProblem draw_problem(Random& random, const Recipe& recipe, Index most_points) {
  std::vector<Index> sizes;
  const int n_objects = 2 + random.below(5);
  for (Index left = most_points; static_cast<int>(sizes.size()) < n_objects; left -= sizes.back()) {
    const Index size =
        random.below(12) == 0 ? 0 : (most_points + random.below(n_objects)) / n_objects;
    sizes.push_back(std::min(size, left));
  }
  std::vector<ObjectPair> pairs;
  for (Index g = 0; g < n_objects; ++g) {
    for (Index h = g + 1; h < n_objects; ++h) {
      if (random.uniform() >= recipe.given) continue;
      pairs.push_back(
          {g, h, std::make_shared<Problem>(draw_pair(random, sizes[g], sizes[h], recipe))});
    }
  }
  return MultiProblem(std::move(pairs), std::move(sizes));
}

Recipe draw_recipe(Random& random) {
  const auto one_in = [&random](int count) { return random.below(count) == 0; };
  return {one_in(2),
          one_in(4) ? std::pow(10.0, random.below(41) - 20) : 1.0,
          one_in(2) ? 1.0 : 0.8,
          one_in(3) ? 0.7 : 1.0,
          one_in(3) ? 0.08 : 0.0,
          random.below(4),
          one_in(4),
          one_in(2)};
}

}  // namespace dualmatch::testing
