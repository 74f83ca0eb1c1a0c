#include "tasks/multi/bound/multi_bound.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "random_multi.hpp"

namespace dualmatch::testing {
namespace {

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
  MultiBound bound(problem, 1, setting.memory);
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
  MultiBound bound(problem, 1, 0.0);
  for (const Clusters& best : {Clusters{{0}, {1}, {2}}, Clusters{{0}, {0}, {1}}}) {
    const double cost = problem.evaluate(best);
    CHECK_FALSE(bound.has_stalled(cost));
    while (!bound.has_stalled(cost)) bound.step({cost, 0.0, {}}, &best, team);
    CHECK(bound.has_stalled());
  }
}

}  // namespace
}  // namespace dualmatch::testing
