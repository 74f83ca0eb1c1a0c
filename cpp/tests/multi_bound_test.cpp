#include "tasks/multi/bound/multi_bound.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "support/random.hpp"

namespace dualmatch {
namespace {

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

MultiProblem draw_problem(Random& random, const Recipe& recipe) {
  constexpr Index kMostPoints = 9;
  std::vector<Index> sizes;
  const int n_objects = 2 + random.below(5);
  for (Index left = kMostPoints; static_cast<int>(sizes.size()) < n_objects; left -= sizes.back()) {
    const Index size =
        random.below(12) == 0 ? 0 : (kMostPoints + random.below(n_objects)) / n_objects;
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

struct Setting {
  int threads = 1;
  double memory = 1e9;
  double slack = 0.0;
  CostStep step;
  bool takes_finds = true;
};

// Runs the bound to its end, holding it to the optimum after each step. Returns the last one.
double follow(const MultiProblem& problem, double optimum, std::optional<Clusters> best,
              const Setting& setting) {
  Deadline deadline;
  Team team(setting.threads, deadline);
  MultiBound bound(problem, 1, deadline, setting.memory);
  Cutoff cutoff{best ? problem.evaluate(*best) : kInfinity, setting.slack, setting.step};
  // The optimum is itself a rounded sum.
  const double highest = optimum + (4e-16 * std::abs(optimum));
  for (double last = -kInfinity;; bound.step(cutoff, best ? &*best : nullptr, team)) {
    REQUIRE(bound.bound() <= highest);
    REQUIRE(bound.bound() >= last);
    last = bound.bound();
    const std::optional<Clusters> found = bound.found();
    REQUIRE((!found || problem.evaluate(*found) < kInfinity));
    if (found && setting.takes_finds && problem.evaluate(*found) < cutoff.cost) {
      best = found;
      cutoff.cost = problem.evaluate(*best);
    }
    if (bound.has_stalled() || cutoff.excludes(last)) break;
  }
  const std::vector<Matching> suggestions = bound.suggestions();
  REQUIRE((suggestions.empty() || suggestions.size() == problem.pairs().size()));
  for (std::size_t p = 0; p < suggestions.size(); ++p) {
    CHECK_NOTHROW(problem.pairs()[p].problem->evaluate(suggestions[p]));
  }
  return cutoff.round_up(bound.bound());
}

TEST_CASE("the multi-graph bound never passes the optimum, and reaches it on tiny problems") {
  for (int seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Recipe recipe = draw_recipe(random);
    const MultiProblem problem = draw_problem(random, recipe);
    const Truth truth(problem);
    Setting setting;
    setting.threads = seed % 16 == 0 ? 2 : 1;
    setting.slack = seed % 5 == 0 ? 0.0 : 1e-6 * (recipe.is_whole ? 1.0 : recipe.scale);
    if (recipe.is_whole && seed % 2 == 0) setting.step = {1.0, true};
    // A solution that is not optimal, and stays, leaves no cutoff to hide a wrong bound.
    setting.takes_finds = seed % 3 != 0 || !truth.worse;
    const std::optional<Clusters> start = seed % 3 == 0   ? truth.worse
                                          : seed % 3 == 1 ? truth.best
                                                          : std::nullopt;
    const double bound = follow(problem, truth.cost, start, setting);
    if (truth.cost == kInfinity) {
      CHECK(bound == kInfinity);
    } else {
      CHECK(bound >= truth.cost - setting.slack - (1e-15 * std::abs(truth.cost)));
    }

    setting.memory = 5e4 * random.below(5);
    follow(problem, truth.cost, start, setting);
  }
}

// Three single points, of which two pairs attract and the third repels. The optimum is -3.
MultiProblem make_triangle() {
  const auto pair = [](Index g, Index h, double cost) {
    return ObjectPair{
        g, h, std::make_shared<Problem>(ProblemData{1, 1, {{0, 0}}, {cost}, {}, {}, {}, {}})};
  };
  return MultiProblem({pair(0, 1, -3), pair(1, 2, -2), pair(0, 2, 5)});
}

TEST_CASE("cycle cuts prove what the pairs alone do not") {
  const MultiProblem problem = make_triangle();
  const Clusters best = {{0}, {0}, {kNoLabel}};
  Setting setting;
  setting.slack = 1e-6;
  CHECK(follow(problem, -3, best, setting) == doctest::Approx(-3));
  setting.memory = 0.0;
  CHECK(follow(problem, -3, best, setting) == doctest::Approx(-5));
}

TEST_CASE("a stalled multi-graph bound looks again at a better solution") {
  const MultiProblem problem = make_triangle();
  Deadline deadline;
  Team team(1, deadline);
  MultiBound bound(problem, 1, deadline, 0.0);
  for (const Clusters& best : {Clusters{{0}, {1}, {2}}, Clusters{{0}, {0}, {1}}}) {
    const double cost = problem.evaluate(best);
    CHECK_FALSE(bound.has_stalled(cost));
    while (!bound.has_stalled(cost)) bound.step({cost, 0.0, {}}, &best, team);
    CHECK(bound.has_stalled());
  }
}

}  // namespace
}  // namespace dualmatch
