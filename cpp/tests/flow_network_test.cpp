#include "ascent/factors/flow_network.hpp"

#include <doctest/doctest.h>

#include "support/random.hpp"

namespace dualmatch {
namespace {

// A ring with random chords, along which each even vertex sends one unit to an odd one.
FlowNetwork ring_network(Index n_vertices, int chords) {
  Random random(1);
  FlowNetwork network;
  for (Index v = 0; v < n_vertices; ++v) {
    network.supply.push_back(v % 2 == 0 ? 1 : -1);
    network.arcs.push_back({v, (v + 1) % n_vertices, 1000});
    for (int k = 0; k < chords; ++k) {
      const Index other = (v + 1 + random.below(n_vertices - 1)) % n_vertices;
      network.arcs.push_back({v, other, random.below(1000)});
    }
  }
  return network;
}

TEST_CASE("a potential that the flow leaves free lies in the middle of its range") {
  const FlowNetwork network{{1, -1, 0}, {{0, 1, 7}, {0, 2, 10}, {1, 0, 1}, {2, 1, 4}}};
  Deadline deadline;
  CHECK(central_potentials(network, deadline) == std::vector{0.0, 7.0, 6.5});
}

TEST_CASE("central potentials keep every arc's constraint") {
  const FlowNetwork network = ring_network(200, 5);
  Deadline deadline;
  const std::vector<double> potentials = central_potentials(network, deadline);
  for (const auto& [tail, head, cost] : network.arcs) {
    REQUIRE(potentials[head] - potentials[tail] <= cost);
  }
}

TEST_CASE("the deadline ends the network simplex between two pivots") {
  const FlowNetwork network = ring_network(100'000, 2);  // it would take many seconds
  int polls = 0;
  Deadline deadline(kInfinity, [&polls] { return ++polls > 5; });  // more than set-up makes
  CHECK_THROWS_AS(central_potentials(network, deadline), Expired);
}

}  // namespace
}  // namespace dualmatch
