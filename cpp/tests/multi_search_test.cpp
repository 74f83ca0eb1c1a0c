#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "dualmatch/multi_solve.hpp"
#include "dualmatch/solve.hpp"
#include "random_multi.hpp"
#include "tasks/multi/exchange.hpp"
#include "tasks/multi/flat.hpp"
#include "tasks/multi/fusion.hpp"
#include "tasks/multi/search.hpp"

namespace dualmatch::testing {
namespace {

// Each cluster has two points or more, of different objects, and they are numbered in order.
void check_numbering(const Clusters& clusters) {
  std::vector<int> sizes;
  for (const std::vector<Index>& object : clusters) {
    for (const Index cluster : object) {
      if (cluster == kNoLabel) continue;
      REQUIRE(cluster <= static_cast<Index>(sizes.size()));
      REQUIRE(std::count(object.begin(), object.end(), cluster) == 1);
      sizes.resize(std::max<std::size_t>(sizes.size(), cluster + 1));
      ++sizes[cluster];
    }
  }
  REQUIRE(std::count(sizes.begin(), sizes.end(), 1) == 0);
}

// With whole costs and no broken rule, every sum of the search is exact.
Recipe exact_recipe(Random& random) {
  Recipe recipe = draw_recipe(random);
  recipe.is_whole = true;
  recipe.banned = 0.0;
  return recipe;
}

// A problem as the search sees it.
struct Searched {
  explicit Searched(MultiProblem source)
      : problem(std::move(source)), links(problem, multi::survey_costs(problem, never), never) {}

  double cost(const multi::Partition& partition) const {
    return problem.evaluate(multi::unflatten(problem, partition));
  }

  multi::Partition build(Random& random) {
    const multi::Partition alone = links.partition({});
    multi::Move move(links, random, never);
    multi::Planner(links, random, never).plan(move, multi::Kind::kRebuild, alone, links.n_points());
    while (move.is_inserting()) move.step();
    multi::Partition built;
    move.region().write(built);
    return built;
  }

  Deadline never;
  MultiProblem problem;
  multi::Links links;
};

MultiProblem medium_problem(int seed) {
  Random random(seed);
  std::vector<ObjectPair> pairs;
  for (Index h = 1; h < 6; ++h) {
    for (Index g = 0; g < h; ++g) {
      const Recipe recipe{true, 1.0, 0.9, 1.0, 0.0, 3, false, false};
      pairs.push_back({g, h, std::make_shared<Problem>(draw_pair(random, 8, 8, recipe))});
    }
  }
  return MultiProblem(std::move(pairs));
}

MultiOptions for_iterations(int count) {
  MultiOptions options;
  options.time_limit = kInfinity;
  options.max_iterations = count;
  return options;
}

TEST_SUITE("multi-graph search") {
  TEST_CASE("tiny problems end at the enumerated optimum, and are truthful on the way") {
    for (int seed = 0; seed < 3000; ++seed) {
      CAPTURE(seed);
      Random random(seed);
      const Recipe recipe = draw_recipe(random);
      const MultiProblem problem = draw_problem(random, recipe, seed % 50 == 0 ? 10 : 7);
      const Truth truth(problem);
      const double rounding = 1e-15 * std::abs(truth.cost);
      MultiOptions options = for_iterations(seed % 4 == 0 ? seed % 3 : 100000);
      options.seed = seed;
      options.threads = seed % 30 == 1 ? 3 : 1;
      options.gap = seed % 2 == 0 ? 0.0 : 1e-6;
      if (seed % 5 == 0 && truth.worse) {
        options.start = truth.worse;
        options.start->resize(random.below(problem.n_objects() + 1));
      }
      options.callback = [&](const MultiProgress& now) {
        REQUIRE(now.bound <= truth.cost + rounding);
        REQUIRE(now.cost == (now.clusters ? problem.evaluate(*now.clusters) : kInfinity));
        return false;
      };
      const MultiResult result = solve(problem, options);
      REQUIRE(result.bound <= truth.cost + rounding);
      REQUIRE(result.cost == (result.clusters ? problem.evaluate(*result.clusters) : kInfinity));
      if (result.clusters) check_numbering(*result.clusters);
      if (result.status == Status::kOptimal) {
        REQUIRE(result.cost - truth.cost <= (options.gap * std::abs(truth.cost)) + rounding);
      }
      if (seed % 4 == 0) continue;
      REQUIRE(result.status == (truth.best ? Status::kOptimal : Status::kInfeasible));
    }
  }

  TEST_CASE("the search alone nearly always finds the optimum of a tiny problem") {
    int n_missed = 0;
    for (int seed = 0; seed < 300; ++seed) {
      Random random(seed);
      Recipe recipe = draw_recipe(random);
      recipe.is_whole = true;
      Searched searched(draw_problem(random, recipe, 8));
      if (searched.links.n_points() == 0) continue;
      Team team(1, searched.never);
      multi::Search search(searched.links, {}, 1, seed, searched.never);
      const double optimum = Truth(searched.problem).cost;
      for (int k = 0; k < 20 && searched.cost(search.best()) > optimum; ++k) search.step(team);
      n_missed += searched.cost(search.best()) > optimum ? 1 : 0;
    }
    CHECK(n_missed <= 6);
  }

  TEST_CASE("a matching across a cut changes the cost as the cut's problem says") {
    for (int seed = 0; seed < 400; ++seed) {
      CAPTURE(seed);
      Random random(seed);
      const Recipe recipe = exact_recipe(random);
      Searched searched(draw_problem(random, recipe, 30));
      const multi::Links& links = searched.links;
      if (links.n_points() == 0) continue;
      const multi::Partition solution = searched.build(random);
      multi::Region region(links);
      multi::Cut cut(links, searched.never);
      for (const Index n_points : {links.n_points(), 15, 8}) {
        region.cover(solution);
        if (n_points < links.n_points()) region.grow(solution, n_points, random);
        std::vector<Index> group = region.objects();
        random.shuffle(group);
        group.resize(1 + random.below(group.size()));
        cut.build(region, group);
        const Problem problem = cut.write_out().problem;
        ProblemData other = problem.data();
        for (double& cost : other.unary) cost = 10 * (random.uniform() - 0.8);
        other.pairs.clear();
        other.triples.clear();
        const Matching matching = solve(Problem(std::move(other))).assignment.value();
        const double change = problem.evaluate(matching) - problem.evaluate(cut.matching());
        cut.apply(matching);
        region.split_unlinked();
        multi::Partition changed;
        region.write(changed);
        CHECK(change == links.scale() * (searched.cost(changed) - searched.cost(solution)));
      }
    }
  }

  TEST_CASE("fusion gains what it says, and an exchange gains") {
    int n_exchanges = 0;
    for (int seed = 0; seed < 400; ++seed) {
      CAPTURE(seed);
      Random random(seed);
      const Recipe recipe = exact_recipe(random);
      Searched searched(draw_problem(random, recipe, 30));
      if (searched.links.n_points() == 0) continue;
      multi::Partition solution = searched.build(random);
      multi::Partition other = searched.build(random);
      const double before = searched.cost(solution);
      const double gain = multi::fuse(searched.links, solution, other, searched.never).gain;
      CHECK(gain == searched.links.scale() * (before - searched.cost(solution)));
      CHECK(searched.cost(solution) <= std::min(before, searched.cost(other)));
      if (recipe.has_triples) continue;
      multi::Exchanges exchanges(searched.links, other, searched.never);
      for (Index point = 0; point < searched.links.n_points(); ++point) {
        const double cost = searched.cost(other);
        const bool has_gained = exchanges.improve(point, random);
        n_exchanges += has_gained ? 1 : 0;
        CHECK((has_gained ? searched.cost(other) < cost : searched.cost(other) == cost));
      }
      exchanges.make_least_loss();
      CHECK(searched.cost(other) < kInfinity);
    }
    CHECK(n_exchanges > 50);
  }

  TEST_CASE("the same seed gives the same run, on any number of threads") {
    const MultiProblem problem = medium_problem(0);
    for (const int threads : {1, 3}) {
      MultiOptions options = for_iterations(40);
      options.threads = threads;
      const MultiResult first = solve(problem, options);
      const MultiResult second = solve(problem, options);
      CHECK(first.status == Status::kIterationLimit);
      CHECK(first.clusters == second.clusters);
      CHECK(first.bound == second.bound);
    }
  }

  TEST_CASE("a result is carried on with further objects") {
    const MultiProblem all = medium_problem(1);
    std::vector<ObjectPair> pairs;
    std::copy_if(all.pairs().begin(), all.pairs().end(), std::back_inserter(pairs),
                 [](const ObjectPair& pair) { return pair.second < 4; });
    const MultiResult first = solve(MultiProblem(std::move(pairs)), for_iterations(20));
    MultiOptions options = for_iterations(0);
    options.start = first.clusters;
    Clusters padded = first.clusters.value();
    padded.resize(6, std::vector<Index>(8, kNoLabel));
    CHECK(solve(all, options).clusters == padded);
    options.max_iterations = 5;
    CHECK(solve(all, options).cost < first.cost);
  }

  TEST_CASE("a start that breaks a rule is no obstacle, and a malformed one is refused") {
    const MultiProblem problem = medium_problem(2);
    MultiOptions options = for_iterations(5);
    options.start = Clusters(6, std::vector<Index>(8, 1000000));
    CHECK(solve(problem, options).cost < 0.0);
    for (auto& object : *options.start) std::iota(object.begin(), object.end(), 0);
    REQUIRE(problem.evaluate(*options.start) == kInfinity);
    CHECK(solve(problem, options).cost < 0.0);
    options.start->back().pop_back();
    CHECK_THROWS_WITH_AS(solve(problem, options), doctest::Contains("start[5] has 7"), InputError);
  }

  TEST_CASE("the limits end a run") {
    const MultiProblem problem = medium_problem(3);
    MultiOptions options = for_iterations(100000);
    options.cutoff = -1000.0;
    const MultiResult result = solve(problem, options);
    CHECK(result.status == Status::kCutoff);
    CHECK(result.bound > options.cutoff);
    options = {};
    options.callback = [](const MultiProgress& now) { return now.iteration == 3; };
    CHECK(solve(problem, options).status == Status::kStopped);
    options.time_limit = 0.0;
    CHECK(solve(problem, options).status == Status::kTimeLimit);
    CHECK(solve(MultiProblem({})).status == Status::kOptimal);
  }
}

}  // namespace
}  // namespace dualmatch::testing
