// The engine, with a factor type of the test's own.
#include "dualmatch/engine.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "dualmatch/detail/engine_view.hpp"
#include "support/random.hpp"

namespace dualmatch {
namespace {

constexpr Index kStates = 3;

Index n_choices(std::size_t n_nodes) { return static_cast<Index>(std::pow(kStates, n_nodes)); }
Index digit(Index choice, std::size_t place) { return choice / n_choices(place) % kStates; }

// A full table over any number of nodes.
struct FullTable {
  std::vector<double> costs;

  void min_marginal(Ports ports, Index target) const {
    std::fill_n(ports[target].costs, kStates, kInfinity);
    for (Index choice = 0; choice < n_choices(ports.size()); ++choice) {
      double cost = costs[choice];
      for (Index p = 0; p < static_cast<Index>(ports.size()); ++p) {
        if (p != target) cost += ports[p].costs[digit(choice, p)];
      }
      double& least = ports[target].costs[digit(choice, target)];
      least = std::min(least, cost);
    }
  }
};

using detail::Weights;

class Model {
 public:
  Model(Index n_nodes, Random& random) : n_nodes_(n_nodes), random_(&random) {
    for (Index node = 0; node < n_nodes; ++node) {
      terms_.push_back({{node}, table(1)});
      engine.add_node(terms_.back().table.costs);
    }
  }

  void add(const std::vector<Index>& nodes) {
    terms_.push_back({nodes, table(nodes.size())});
    engine.add_factor(terms_.back().table, nodes);
  }

  double cost(const std::vector<Index>& states) const {
    double total = 0.0;
    for (const auto& [nodes, table] : terms_) {
      Index choice = 0;
      for (std::size_t p = 0; p < nodes.size(); ++p) choice += states[nodes[p]] * n_choices(p);
      total += table.costs[choice];
    }
    return total;
  }

  double optimum() const {
    double least = kInfinity;
    std::vector<Index> states(n_nodes_);
    for (Index choice = 0; choice < n_choices(states.size()); ++choice) {
      for (std::size_t node = 0; node < states.size(); ++node) states[node] = digit(choice, node);
      least = std::min(least, cost(states));
    }
    return least;
  }

  Engine<FullTable> engine;
  detail::FactorGraph& graph = detail::EngineAccess::graph(engine);

 private:
  struct Term {
    std::vector<Index> nodes;
    FullTable table;
  };

  // Multiples of 1/64, whose sums are exact.
  FullTable table(std::size_t n_nodes) {
    FullTable made{std::vector<double>(n_choices(n_nodes))};
    for (double& cost : made.costs) {
      cost = random_->below(15) == 0 ? kInfinity : (random_->below(640) - 320) / 64.0;
    }
    return made;
  }

  Index n_nodes_;
  Random* random_;
  std::vector<Term> terms_;
};

TEST_CASE("the engine is exact on a chain after one iteration") {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    Model model(5, random);
    for (Index node = 1; node < 5; ++node) model.add({node - 1, node});
    const double optimum = model.optimum();
    const double bound = model.engine.iterate();
    REQUIRE(bound <= optimum);
    REQUIRE(bound >= optimum - 1e-12);
    REQUIRE(model.cost(model.engine.round()) == optimum);
  }
}

TEST_CASE("as factors of any order are added, the bound rises and stays valid") {
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    CAPTURE(trial);
    Model model(5, random);
    if (trial % 2 == 0) model.graph.set_damping(0.5);
    std::vector<Index> nodes(5);
    std::iota(nodes.begin(), nodes.end(), 0);
    for (int n_factors = 0; n_factors < 4; ++n_factors) {
      random.shuffle(nodes);
      model.add({nodes.begin(), nodes.begin() + 1 + random.below(4)});
      const double optimum = model.optimum();
      double last = -kInfinity;
      for (int iteration = 0; iteration < 5; ++iteration) {
        const double bound =
            model.graph.iterate({}, random.below(2) == 0 ? Weights::kEven : Weights::kSrmp);
        REQUIRE(bound <= optimum);
        REQUIRE(bound >= last - 1e-11);
        last = bound;
      }
    }
  }
}

TEST_CASE("a disconnected factor gives back what it was sent") {
  Engine<FullTable> engine;
  engine.add_node({0, 1, 2});
  engine.add_node({3, 5, 4});
  engine.add_factor(FullTable{{7, 7, 7, 7, 7, 7, 7, 7, 1}}, {0, 1});
  CHECK(engine.iterate() == doctest::Approx(7));
  detail::EngineAccess::graph(engine).disconnect(0);
  CHECK(engine.iterate() == doctest::Approx(3));
  CHECK(Engine<FullTable>().iterate() == 0.0);
}

// All its nodes take the same state. It hands all that it has to one of them.
struct AllEqual : ScheduledFactor {
  double send(Ports ports, Direction direction) const {
    const Port& receiver = ports[direction == Direction::kForward ? ports.size() - 1 : 0];
    for (Index s = 0; s < kStates; ++s) {
      receiver.costs[s] = 0.0;
      for (const Port& port : ports) receiver.costs[s] -= &port == &receiver ? 0.0 : port.costs[s];
    }
    return 0.0;
  }
};

TEST_CASE("a factor of one's own may take its turn between its nodes") {
  Engine<AllEqual> engine;
  engine.add_node({0, 4, 2});
  engine.add_node({5, 0, 1});
  CHECK_THROWS_WITH_AS(engine.add_factor(AllEqual{{3}}, {0, 1}),
                       doctest::Contains("n_later_nodes is 3; it must be from 0 to 2"), InputError);
  CHECK_THROWS_WITH_AS(engine.add_factor(AllEqual{{1}}, {1, 0}),
                       doctest::Contains("after node 1 and before node 0"), InputError);
  engine.add_factor(AllEqual{{1}}, {0, 1});
  CHECK(engine.iterate() == doctest::Approx(3));
  const std::vector<double> held = engine.costs(0);
  CHECK(held[0] - held[2] == doctest::Approx(2));
  CHECK(held[1] - held[2] == doctest::Approx(1));
}

TEST_CASE("the engine refuses a malformed graph") {
  Engine<FullTable> engine;
  engine.add_node({0, 0, 0});
  CHECK_THROWS_WITH_AS(engine.add_node({}), "a node of a factor graph needs at least one state",
                       InputError);
  CHECK_THROWS_WITH_AS(engine.add_node({0, NAN}), doctest::Contains("costs[1]"), InputError);
  CHECK_THROWS_WITH_AS(engine.add_factor(FullTable{}, {0, 1}),
                       "node 1 is not in the factor graph, which has 1", InputError);
  CHECK_THROWS_WITH_AS(detail::EngineAccess::graph(engine).set_damping(0.0),
                       "damping is 0; it must be above 0 and at most 1", InputError);
  CHECK_THROWS_WITH_AS(engine.add_factor(FullTable{}, {}), "a factor needs at least one node",
                       InputError);
  engine.add_factor(FullTable{}, {0, 0});
  CHECK_THROWS_WITH_AS(engine.iterate(), "a factor has two ports on node 0", InputError);
}

}  // namespace
}  // namespace dualmatch
