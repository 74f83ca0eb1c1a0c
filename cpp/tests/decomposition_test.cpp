// What message passing keeps, on every relaxation, with and without triplets.
#include "ascent/relaxations/decomposition.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "ascent/message_passing.hpp"
#include "ascent/tightening/edge_beliefs.hpp"
#include "ascent/tightening/idle_triplets.hpp"
#include "ascent/tightening/tightening.hpp"
#include "random_problems.hpp"

namespace dualmatch {
namespace {

constexpr std::array<Scheme, 8> kRelaxations = {{
    {Form::kOriginal, Uniqueness::kEdges},
    {Form::kInverse, Uniqueness::kEdges},
    {Form::kOriginal, Uniqueness::kLabels},
    {Form::kInverse, Uniqueness::kLabels},
    {Form::kCoupled, Uniqueness::kLabels},
    {Form::kOriginal, Uniqueness::kFlow},
    {Form::kInverse, Uniqueness::kFlow},
    {Form::kCoupled, Uniqueness::kFlow},
}};

// A problem as the methods get it: feasible but for forbidden terms, and with nothing isolated.
ProblemData reduced_problem(Random& random, const testing::Shape& shape) {
  Deadline deadline;
  Pacer pacer(deadline);
  for (;;) {
    ProblemData data = Problem(testing::random_problem(random, shape)).data();
    std::replace(data.unary.begin(), data.unary.end(), kInfinity, 1.0);
    ProblemData linear = data;
    linear.pairs.clear();
    linear.triples.clear();
    const Problem problem(linear);
    bool isolated = problem.n_assignments() == 0;
    for (const bool inverse : {false, true}) {
      const Orientation side(problem, inverse, pacer);
      for (Index node = 0; node < side.n_nodes(); ++node) isolated |= side.n_states(node) == 1;
    }
    if (!isolated && testing::brute_force(linear) < kInfinity) return data;
  }
}

std::vector<Index> states_in(const Orientation& side, const Matching& matching) {
  std::vector<Index> states(side.n_nodes());
  for (Index node = 0; node < side.n_nodes(); ++node) states[node] = side.n_states(node) - 1;
  for (Index node = 0; node < side.problem().n_nodes(); ++node) {
    if (matching[node] == kNoLabel) continue;
    const Index a = side.problem().find(node, matching[node]);
    states[side.node(a)] = side.state(a);
  }
  return states;
}

// The flow factor claims to hold one price for each label, and the cost of leaving it unused. So
// the price is read from the label's first assignment that is not forbidden, whichever one takes
// it.
double flow_cost(Decomposition& decomposition, const Matching& matching) {
  const Orientation& side = decomposition.layers().front().side();
  const Ports ports = decomposition.engine().ports(decomposition.flow());
  const bool coupled = decomposition.layers().size() > 1;
  const Orientation labels(side.problem(), !side.inverse(), decomposition.graph().pacer);
  const std::vector<Index> states = states_in(labels, matching);
  double total = 0.0;
  for (Index label = 0; label < labels.n_nodes(); ++label) {
    const auto sent = [&](Index state) {
      return coupled ? ports[side.n_nodes() + label].costs[state] : 0.0;
    };
    if (states[label] == labels.n_states(label) - 1) {
      total += coupled ? sent(states[label]) : side.unused(label);
      continue;
    }
    double price = kInfinity;
    for (const Index a : labels.assignments(label)) {
      if (price == kInfinity)
        price = ports[side.node(a)].costs[side.state(a)] + sent(labels.state(a));
    }
    total += price;
  }
  return total;
}

// The sum of the reparametrised costs of all factors, without the triplets' own
// terms. That leaves out the label factor, which claims to hold nothing.
double reparametrised_cost(Decomposition& decomposition, const Matching& matching) {
  double total = decomposition.flow() >= 0 ? flow_cost(decomposition, matching) : 0.0;
  std::vector<double> table;
  for (const Layer& layer : decomposition.layers()) {
    const std::vector<Index> states = states_in(layer.side(), matching);
    const auto cell = [&](Index u, Index v) {
      return (states[u] * padded(layer.side().n_states(v))) + states[v];
    };
    for (Index node = 0; node < layer.side().n_nodes(); ++node) {
      total += decomposition.engine().costs(layer.engine_node(node))[states[node]];
    }
    for (const Layer::Edge& edge : layer.edges()) {
      write_edge_costs(edge, decomposition.graph(), table);
      total += table[cell(edge.u, edge.v)];
    }
    for (const auto& [n, factor] : layer.triplets()) {
      const Ports ports = decomposition.engine().ports(factor);
      total += ports[0].costs[cell(n[0], n[1])] + ports[1].costs[cell(n[0], n[2])] +
               ports[2].costs[cell(n[1], n[2])];
    }
  }
  return total;
}

TEST_CASE("the bound never falls and never passes the optimum") {
  Random random(1);
  Deadline deadline;
  int n_tightened = 0;
  for (int trial = 0; trial < 2400; ++trial) {
    CAPTURE(trial);
    const ProblemData data = reduced_problem(random, {4, true, trial % 3 == 0});
    const Problem problem(data);
    const double optimum = testing::brute_force(data);
    MatchingEngine<> engine;
    Decomposition decomposition(engine, problem, survey_costs(problem, deadline),
                                kRelaxations[trial % kRelaxations.size()], deadline);
    Tightening tightening(decomposition);
    double last = -kInfinity;
    for (int iteration = 0; iteration < 10 && last < kInfinity; ++iteration) {
      const double bound = decomposition.iterate();
      REQUIRE(bound <= optimum + 1e-13);
      REQUIRE(bound >= last - 1e-6);
      last = bound;
      if (trial % 5 == 0 && bound < kInfinity)
        n_tightened += tightening.tighten(1e-9, true) ? 1 : 0;
    }
  }
  CHECK(n_tightened > 100);
}

TEST_CASE("message passing leaves every matching's cost unchanged") {
  Random random(2);
  Deadline deadline;
  for (int trial = 0; trial < 1600; ++trial) {
    CAPTURE(trial);
    ProblemData data = reduced_problem(random, {4, true, trial % 3 == 0});
    const Problem problem(data);
    MatchingEngine<> engine;
    Decomposition decomposition(engine, problem, survey_costs(problem, deadline),
                                kRelaxations[trial % kRelaxations.size()], deadline);
    std::vector<std::pair<Matching, double>> before;
    testing::for_each_matching(data, [&](const Matching& matching) {
      if (testing::plain_cost(data, matching) == kInfinity || random.below(4) != 0) return;
      before.emplace_back(matching, reparametrised_cost(decomposition, matching));
    });
    if (before.empty()) continue;
    Tightening tightening(decomposition);
    for (int iteration = 0; iteration < 6; ++iteration) {
      if (trial % 5 < 2 && iteration > 0) tightening.tighten(1e-9, true);
      decomposition.iterate();
    }
    // What no factor holds is the same for all matchings.
    data.triples.clear();
    const double constant = testing::plain_cost(data, before[0].first) - before[0].second;
    for (const auto& [matching, cost] : before) {
      REQUIRE(std::abs(cost + constant - testing::plain_cost(data, matching)) < 1e-9);
      REQUIRE(std::abs(reparametrised_cost(decomposition, matching) - cost) < 1e-9);
    }
  }
}

TEST_CASE("what MessagePassing has moved out of an edge leaves no cell below zero") {
  Random random(3);
  Deadline deadline;
  for (int trial = 0; trial < 200; ++trial) {
    const Problem problem(reduced_problem(random, {5, true, false, false}));
    MessagePassing passing(problem, survey_costs(problem, deadline), deadline);
    passing.iterate();
    MessagePassing::Edge edge;
    for (Index number = 0; number < passing.n_edges(); ++number) {
      passing.read_edge(number, edge);
      double least = kInfinity;
      for (Index s = 0; s < static_cast<Index>(edge.moved_i.size()); ++s) {
        for (Index t = 0; t < static_cast<Index>(edge.moved_j.size()); ++t) {
          const Index a = problem.first_assignment(edge.i) + s;
          const Index b = problem.first_assignment(edge.j) + t;
          const bool both =
              a < problem.first_assignment(edge.i + 1) && b < problem.first_assignment(edge.j + 1);
          if (both && problem.label(a) == problem.label(b)) continue;
          const double cost = both ? problem.pair_cost(a, b) : 0.0;
          least = std::min(least, cost - edge.moved_i[s] - edge.moved_j[t]);
        }
      }
      REQUIRE(std::abs(least) < 1e-10);
    }
  }
}

// Three nodes with two labels each, and a cost of 1 on each edge whose ends agree, or differ.
ProblemData triangle(bool frustrated) {
  ProblemData data;
  data.n_nodes = 3;
  data.n_labels = 6;
  data.unassigned.assign(3, kInfinity);
  for (Index a = 0; a < 6; ++a) data.assignments.push_back({a / 2, a});
  for (Index a = 0; a < 6; ++a) {
    const Index next = (a + 2) % 6;
    data.pairs.push_back({a, frustrated ? next : next ^ 1, 1.0});
  }
  return data;
}

TEST_CASE("a triplet is idle unless its triangle is frustrated") {
  Deadline deadline;
  for (const bool frustrated : {false, true}) {
    const Problem problem(triangle(frustrated));
    MatchingEngine<> engine;
    Decomposition decomposition(engine, problem, survey_costs(problem, deadline), scheme_of("gm-o"),
                                deadline);
    Layer& layer = decomposition.layers().front();
    layer.add_triplet({0, 1, 2});
    for (int iteration = 0; iteration < 20; ++iteration) decomposition.iterate();
    CHECK(decomposition.iterate() == doctest::Approx(frustrated ? 1.0 : 0.0));
    CHECK(empty_if_idle(layer, {0, 1, 2}, 1e-9, decomposition.graph()) == !frustrated);
  }
}

TEST_CASE("tightening drops a triplet that does not help") {
  Deadline deadline;
  const Problem problem(triangle(false));
  MatchingEngine<> engine;
  Decomposition decomposition(engine, problem, survey_costs(problem, deadline), scheme_of("gm-o"),
                              deadline);
  Tightening tightening(decomposition);
  CHECK_FALSE(tightening.tighten(1e-9, false));
  CHECK(tightening.tighten(1e-9, true));
  CHECK(decomposition.layers().front().triplets().size() == 1);
  for (int round = 0; round < 4; ++round) tightening.tighten(1e-9, false);
  CHECK(decomposition.layers().front().triplets().empty());
}

}  // namespace
}  // namespace dualmatch
