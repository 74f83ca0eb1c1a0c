// Dual ascent over factor types of your own, which factor.hpp describes. It is the message passing
// of the paper's methods, and an iteration costs two min-marginals for each pairwise factor.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "dualmatch/detail/sweeper.hpp"
#include "dualmatch/factor.hpp"

namespace dualmatch {

// Chooses a state for each node, at the least sum of the nodes' and the factors' costs. The graph
// may grow between iterations, and keeps its messages. A malformed one throws InputError.
template <class... Factors>
class Engine {
 public:
  // Adds a node with one state for each cost. Nodes are numbered from 0, and swept in that order.
  Index add_node(const std::vector<double>& costs) { return sweeper_.add_node(costs); }

  // Adds a factor with a port for each of `nodes`, which must differ.
  template <class Factor>
  void add_factor(Factor factor, const std::vector<Index>& nodes) {
    if (nodes.empty()) throw InputError("a factor needs at least one node");
    sweeper_.add_factor(std::move(factor), nodes);
  }

  // One forward and one backward sweep. Returns a bound on the cost of every choice of states.
  double iterate() {
    return sweeper_.iterate([](Index /*node*/, detail::Direction /*direction*/) {});
  }

  // Runs an iteration, in which each node takes its best state given those of the nodes after it.
  std::vector<Index> round() {
    std::vector<Index> states(sweeper_.n_nodes(), -1);
    sweeper_.iterate([&](Index node, detail::Direction direction) {
      if (direction == detail::Direction::kForward) return;
      const Span<const double> costs = sweeper_.conditional_costs(node, direction, states);
      states[node] =
          static_cast<Index>(std::min_element(costs.begin(), costs.end()) - costs.data());
    });
    return states;
  }

 private:
  detail::Sweeper<Factors...> sweeper_;
};

}  // namespace dualmatch
