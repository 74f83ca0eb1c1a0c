// Adds a factor type to the engine, and uses it to take the noise out of a signal of three levels.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <dualmatch/engine.hpp>
#include <exception>
#include <iostream>
#include <vector>

namespace dm = dualmatch;

// Two nodes with the same states pay a penalty where they differ. It needs no table.
struct Potts {
  double penalty;

  void min_marginal(dm::Ports ports, dm::Index target) const {
    const dm::Port& other = ports[1 - target];
    const double differing = *std::min_element(other.costs, other.costs + other.size) + penalty;
    for (dm::Index state = 0; state < other.size; ++state) {
      ports[target].costs[state] = std::min(other.costs[state], differing);
    }
  }
};

int main() try {
  const std::vector<double> signal = {0.0, 0.75, 0.25, 2.0, 1.25, 1.75};

  dm::Engine<Potts> engine;
  for (const double value : signal) {
    const dm::Index node =
        engine.add_node({std::abs(value), std::abs(value - 1), std::abs(value - 2)});
    if (node > 0) engine.add_factor(Potts{1.0}, {node - 1, node});
  }
  const double bound = engine.iterate();  // on a chain, one iteration is exact
  const std::vector<dm::Index> levels = engine.round();

  for (const dm::Index level : levels) std::cout << level << ' ';
  std::cout << "with bound " << bound << '\n';
  const bool right =
      levels == std::vector<dm::Index>{0, 0, 0, 2, 2, 2} && std::abs(bound - 3) < 1e-9;
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return EXIT_FAILURE;
}
