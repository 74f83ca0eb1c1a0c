// Dual ascent over the factor types in factors/ and your own, which factor.hpp describes. It is the
// message passing of the paper's methods, and an iteration costs two min-marginals for each
// pairwise factor.
#pragma once

#include <utility>
#include <vector>

#include "dualmatch/detail/typed_graph.hpp"
#include "dualmatch/factor.hpp"

namespace dualmatch {

// Chooses a state for each node, at the least sum of the nodes' and the factors' costs. The graph
// may grow between iterations, and keeps its messages. A malformed one throws InputError.
template <class... Factors>
class Engine {
 public:
  // Adds a node with one state for each cost. Nodes are numbered from 0, and swept in that order.
  Index add_node(const std::vector<double>& costs) { return graph_.add_node(costs); }

  // Adds a factor with a port for each of `nodes`, which must differ.
  template <class Factor>
  void add_factor(Factor factor, const std::vector<Index>& nodes) {
    if (nodes.empty()) throw InputError("a factor needs at least one node");
    graph_.check_fit(factor, nodes);
    graph_.add_factor(graph_.template family<Factor>(), std::move(factor), nodes);
  }

  // One forward and one backward sweep. Returns a bound on the cost of every choice of states.
  double iterate() { return graph_.iterate(); }

  // Runs an iteration, in which each node takes its best state given those of the nodes after it.
  // A scheduled factor counts only by its messages, so the states may break its rule.
  std::vector<Index> round() { return graph_.round(); }

  // What the node holds now for each state: its own cost less all that it has sent.
  std::vector<double> costs(Index node) {
    const Span<const double> held = graph_.costs(node);
    return {held.begin(), held.end()};
  }

 private:
  friend struct detail::EngineAccess;

  detail::TypedGraph<Factors...> graph_;
};

}  // namespace dualmatch
