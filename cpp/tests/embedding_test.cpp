// add_relaxation and the installed factors, through the public headers alone.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "dualmatch/relaxation.hpp"
#include "dualmatch/solve.hpp"
#include "random_problems.hpp"

namespace dualmatch {
namespace {

constexpr std::array kMethods = {"gm-o",  "gm-i",   "amp-o",  "amp-i",
                                 "amp-c", "amcf-o", "amcf-i", "amcf-c"};

template <class Graph>
double best_bound(Graph& engine, std::int64_t iterations) {
  double bound = -kInfinity;
  for (; iterations > 0; --iterations) bound = std::max(bound, engine.iterate());
  return bound;
}

TEST_CASE("a relaxation in one's own engine has the bounds of solve") {
  Random random(1);
  int n_compared = 0;
  for (int trial = 0; trial < 1600; ++trial) {
    CAPTURE(trial);
    ProblemData data = testing::random_problem(random, {5, true, trial % 3 == 0});
    // solve would round its bound up to a step that all costs share.
    for (double& cost : data.unary) cost += random.uniform();
    const Problem problem(data);
    Options options;
    options.method = kMethods[trial % kMethods.size()];
    options.tighten = false;
    options.max_iterations = 0;
    const double before = solve(problem, options).bound;
    options.max_iterations = 8;
    const Result result = solve(problem, options);

    MatchingEngine<> engine;
    add_relaxation(engine, Problem(data), options.method);
    const double bound = best_bound(engine, std::max<std::int64_t>(result.iterations, 1));
    if (before == kInfinity) REQUIRE(bound == kInfinity);
    if (result.bound == before) continue;
    CAPTURE(bound - result.bound);
    REQUIRE((bound == result.bound || std::abs(bound - result.bound) < 1e-9));
    ++n_compared;
  }
  CHECK(n_compared > 600);
}

// Two nodes pay a price where both are unmatched.
struct Either {
  double price;

  void min_marginal(Ports ports, Index target) const {
    const Port& other = ports[1 - target];
    const double* none = other.costs + other.size - 1;
    double matched = kInfinity;
    for (const double* cost = other.costs; cost != none; ++cost) matched = std::min(matched, *cost);
    std::fill_n(ports[target].costs, ports[target].size, std::min(matched, *none));
    ports[target].costs[ports[target].size - 1] = std::min(matched, *none + price);
  }
};

TEST_CASE("with a factor of one's own, bound and matching agree with brute force") {
  Random random(2);
  int n_feasible = 0;
  int n_proven = 0;
  for (int trial = 0; trial < 1600; ++trial) {
    CAPTURE(trial);
    const ProblemData data = testing::random_problem(random, {4, true, trial % 5 == 0});
    if (std::min(data.n_nodes, data.n_labels) < 2) continue;
    MatchingEngine<Either> engine;
    engine.add_node({2.0, 1.0});  // so that the relaxation does not start at 0
    const std::string method = kMethods[trial % kMethods.size()];
    Relaxation relaxation = add_relaxation(engine, Problem(data), method);
    // The last price is above all of the problem's costs together.
    const double price = std::array{3.0, kInfinity, 1e4}[random.below(3)];
    bool on_labels = random.below(2) == 0;
    const auto variable = [&](Index k) {
      return (on_labels ? relaxation.label(k) : relaxation.node(k)).node;
    };
    try {
      variable(0);
    } catch (const InputError&) {
      on_labels = !on_labels;
    }
    engine.add_factor(Either{price}, {variable(0), variable(1)});
    const auto cost = [&](const Matching& m) {
      const auto is_used = [](Index label) { return label == 0 || label == 1; };
      const bool paid = on_labels ? std::none_of(m.begin(), m.end(), is_used)
                                  : m[0] == kNoLabel && m[1] == kNoLabel;
      return 1.0 + testing::plain_cost(data, m) + (paid ? price : 0.0);
    };
    double optimum = kInfinity;
    testing::for_each_matching(data,
                               [&](const Matching& m) { optimum = std::min(optimum, cost(m)); });
    const double bound = best_bound(engine, 40);
    REQUIRE(bound <= optimum + 1e-11);
    const std::optional<Matching> matching = relaxation.round();
    if (matching) REQUIRE(cost(*matching) < kInfinity);
    n_feasible += optimum < kInfinity ? 1 : 0;
    n_proven += matching && cost(*matching) - bound < 1e-3 ? 1 : 0;
  }
  CHECK(n_feasible > 500);
  CHECK(n_proven > 0.7 * n_feasible);
}

// Two nodes that both want label 0 of three; label 2 is forbidden to the first.
ProblemData rivals() {
  ProblemData data;
  data.n_nodes = 3;
  data.n_labels = 3;
  data.assignments = {{0, 0}, {0, 1}, {0, 2}, {2, 0}, {2, 1}};
  data.unary = {-5, -3, kInfinity, -6, -1};
  return data;
}

TEST_CASE("a variable names the partner of each state, also where nothing can be matched") {
  MatchingEngine<> engine;
  const Relaxation relaxation = add_relaxation(engine, Problem(rivals()), "amp-c");
  CHECK(relaxation.node(0).partners == std::vector{0, 1, kNoLabel});
  CHECK(relaxation.node(1).partners == std::vector{kNoLabel});
  CHECK(relaxation.label(1).partners == std::vector{0, 2, -1});
  CHECK(engine.costs(relaxation.node(2).node).at(0) == doctest::Approx(-3));  // its half
}

TEST_CASE("two relaxations share an engine, and an edge of one's own may join them") {
  MatchingEngine<> engine;
  Relaxation first = add_relaxation(engine, Problem(rivals()), "amp-o");
  const Relaxation second = add_relaxation(engine, Problem(rivals()), "amcf-o");
  CHECK(best_bound(engine, 50) == doctest::Approx(-18));
  CHECK(first.round() == Matching{1, kNoLabel, 0});
  // Their last nodes may not both have label 0.
  engine.add_factor(EdgeFactor({0, 1}, {0, 2}, {{1, 1, 1.0}}),
                    {first.node(2).node, second.node(2).node});
  CHECK(best_bound(engine, 200) == doctest::Approx(-15));
}

TEST_CASE("label and flow factors built by hand solve a linear assignment") {
  const Problem problem(rivals());
  for (const bool flow : {false, true}) {
    Engine<LabelFactor, FlowFactor> engine;
    for (const std::vector<double>& costs : {std::vector{-5.0, -3.0, kInfinity, 0.0},
                                             std::vector{0.0}, std::vector{-6.0, -1.0, 0.0}}) {
      engine.add_node(costs);
    }
    if (flow) {
      engine.add_factor(FlowFactor(problem, 100), {0, 1, 2});
    } else {
      for (const int size : {3, 3, 2}) engine.add_node(std::vector(size, 0.0));
      engine.add_factor(LabelFactor(problem, 100), {0, 1, 2, 3, 4, 5});
    }
    CHECK(best_bound(engine, 30) == doctest::Approx(-9));
  }
}

TEST_CASE("a triplet built by hand closes a frustrated triangle, and adds its own cost") {
  Engine<EdgeFactor, TripletFactor> engine;
  for (int node = 0; node < 3; ++node) engine.add_node({0, 0, kInfinity});
  std::vector<Index> cell_nodes;
  for (const auto& [u, v] : {std::pair(0, 1), std::pair(0, 2), std::pair(1, 2)}) {
    const EdgeFactor edge({0, 1}, {2, 3}, {{0, 0, 1.0}, {1, 1, 1.0}});
    cell_nodes.push_back(engine.add_node(edge.cell_costs()));
    engine.add_factor(edge, {u, v, cell_nodes.back()});
  }
  CHECK(best_bound(engine, 20) == doctest::Approx(0));
  engine.add_factor(TripletFactor({3, 3, 3}, {{{0, 1, 1}, -0.25}}), cell_nodes);
  CHECK(best_bound(engine, 100) == doctest::Approx(0.75));
  std::vector<Index> states = engine.round();
  states.resize(3);
  CHECK(states == std::vector{0, 1, 1});
}

#define CHECK_REFUSED(expression, words) \
  CHECK_THROWS_WITH_AS(expression, doctest::Contains(words), InputError)

TEST_CASE("add_relaxation and the factors refuse what does not fit") {
  const Problem problem(rivals());
  Engine<EdgeFactor, LabelFactor> small;
  CHECK_REFUSED(add_relaxation(small, problem, "auto"), "'auto'; a relaxation must be one of gm-o");
  CHECK_REFUSED(add_relaxation(small, problem, "amcf-o"), "amcf-o needs FlowFactor");
  const Relaxation inverse = add_relaxation(small, problem, "gm-i");
  CHECK_REFUSED(inverse.node(0), "gm-i has no variables for this problem's nodes");
  CHECK_REFUSED(inverse.label(3), "label 3 is not in the problem, which has 3");

  CHECK_REFUSED(EdgeFactor({0, 0}, {1}, {}), "row_labels has the label 0 twice");
  CHECK_REFUSED(EdgeFactor({0}, {-1}, {}), "column_labels has -1");
  CHECK_REFUSED(EdgeFactor({0}, {1}, {{0, 1, 1.0}}), "the cell (0, 1) is outside");
  CHECK_REFUSED(EdgeFactor({0}, {1}, {{0, 0, NAN}}), "the cell (0, 0)");
  CHECK_REFUSED(EdgeFactor({0}, {1}, {{0, 0, 1.0}, {0, 0, 2.0}}), "is given twice");
  CHECK_REFUSED(TripletFactor({1, 0, 1}), "each must be 1 or more");
  CHECK_REFUSED(TripletFactor({1, 1, 1}, {{{0, 0, 1}, 1.0}}), "(0, 0, 1) is outside");
  CHECK_REFUSED(TripletFactor({1, 1, 1}, {{{0, 0, 0}, 1.0}, {{0, 0, 0}, 1.0}}), "is given twice");
  CHECK_REFUSED(FlowFactor(problem, 0.0), "limit is 0");

  MatchingEngine<> engine;
  for (int node = 0; node < 3; ++node) engine.add_node({0, 0});
  CHECK_REFUSED(engine.add_factor(EdgeFactor({0}, {1, 2}, {}), {0, 1}),
                "nodes[1] has 2 states, but this edge factor needs 3");
  CHECK_REFUSED(engine.add_factor(TripletFactor({2, 2, 2}), {0, 1, 2}), "this triplet factor");
  CHECK_REFUSED(engine.add_factor(LabelFactor(problem, 1), {0, 1, 2}), "takes 6 nodes, but got 3");
  CHECK_REFUSED(engine.add_factor(FlowFactor(problem, 1), {0, 1, 2}), "this flow factor needs 4");
  CHECK(engine.iterate() == doctest::Approx(0));
}

}  // namespace
}  // namespace dualmatch
