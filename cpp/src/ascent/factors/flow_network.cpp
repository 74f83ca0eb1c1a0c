#include "ascent/factors/flow_network.hpp"

#include <lemon/maps.h>
#include <lemon/network_simplex.h>
#include <lemon/static_graph.h>

#include <cstddef>
#include <functional>
#include <limits>
#include <queue>
#include <utility>

namespace dualmatch {
namespace {

// LEMON's solvers cannot be interrupted, but they take any type for amounts of flow. Every pivot
// compares the capacity of its entering arc, so a capacity that carries a pacer can throw Expired.
class Amount {
 public:
  Amount(Index value = 0) : value_(value) {}  // NOLINT(*-explicit-*): LEMON assigns integers
  Amount(Index value, Pacer& pacer, Index work) : value_(value), work_(work), pacer_(&pacer) {}

  Amount& operator+=(Amount other) { return *this = *this + other; }
  Amount& operator-=(Amount other) { return *this = *this - other; }
  friend Amount operator-(Amount a) { return -a.value_; }
  friend Amount operator+(Amount a, Amount b) { return a.value_ + b.value_; }
  friend Amount operator-(Amount a, Amount b) { return a.value_ - b.value_; }
  friend Amount operator*(Amount a, Amount b) { return a.value_ * b.value_; }
  friend bool operator==(Amount a, Amount b) { return a.value_ == b.value_; }
  friend bool operator!=(Amount a, Amount b) { return a.value_ != b.value_; }
  friend bool operator>(Amount a, Amount b) { return a.value_ > b.value_; }
  friend bool operator>=(Amount a, Amount b) { return a.value_ >= b.value_; }
  friend bool operator<(Amount a, Amount b) { return a.value_ < b.paced(); }
  friend bool operator<=(Amount a, Amount b) { return a.value_ <= b.paced(); }

 private:
  Index paced() const {
    if (pacer_ != nullptr) pacer_->advance(work_);
    return value_;
  }

  Index value_;
  Index work_ = 0;
  Pacer* pacer_ = nullptr;
};

}  // namespace
}  // namespace dualmatch

template <>
struct std::numeric_limits<dualmatch::Amount> : std::numeric_limits<dualmatch::Index> {};

namespace dualmatch {
namespace {

using Digraph = lemon::StaticDigraph;
using Simplex = lemon::NetworkSimplex<Digraph, Amount, std::int64_t>;

// For each vertex, how far its potential can rise while the flow stays optimal; or how far it can
// fall. That is its distance from vertex 0, or to it, by reduced costs in the residual network.
std::vector<std::int64_t> leeway(const Digraph& graph, const FlowNetwork& network,
                                 const Simplex& simplex, bool rise, Pacer& pacer) {
  using Entry = std::pair<std::int64_t, Index>;
  std::vector<std::int64_t> distance(network.supply.size(), FlowNetwork::kMaxPathCost);
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto reach = [&](Index vertex, std::int64_t length) {
    if (length >= distance[vertex]) return;
    distance[vertex] = length;
    queue.emplace(length, vertex);
  };
  const auto scan = [&](Digraph::Arc arc, bool outgoing, std::int64_t start) {
    const auto [tail, head, cost] = network.arcs[Digraph::index(arc)];
    if (outgoing != rise && simplex.flow(arc) == 0) return;
    const std::int64_t tension =
        simplex.potential(Digraph::node(head)) - simplex.potential(Digraph::node(tail));
    reach(outgoing ? head : tail, start + cost - tension);
    pacer.advance(1);
  };
  reach(0, 0);
  while (!queue.empty()) {
    const auto [start, vertex] = queue.top();
    queue.pop();
    if (start > distance[vertex]) continue;
    const Digraph::Node node = Digraph::node(vertex);
    for (Digraph::OutArcIt arc(graph, node); arc != lemon::INVALID; ++arc) scan(arc, true, start);
    for (Digraph::InArcIt arc(graph, node); arc != lemon::INVALID; ++arc) scan(arc, false, start);
  }
  return distance;
}

}  // namespace

std::vector<double> central_potentials(const FlowNetwork& network, Deadline& deadline) {
  const auto n_vertices = static_cast<Index>(network.supply.size());
  std::vector<std::pair<int, int>> ends;
  ends.reserve(network.arcs.size());
  Pacer pacer(deadline);
  for_each_paced(0, network.arcs.size(), pacer, [&](std::size_t k) {
    ends.emplace_back(network.arcs[k].tail, network.arcs[k].head);
  });
  Digraph graph;
  graph.build(n_vertices, ends.begin(), ends.end());
  deadline.check();

  // A pivot may scan all the arcs, though most scan few.
  const Amount capacity(std::numeric_limits<Index>::max(), pacer, 64 + (graph.arcNum() / 64));
  const auto cost = [&](Digraph::Arc arc) { return network.arcs[Digraph::index(arc)].cost; };
  const auto supply = [&](Digraph::Node node) { return network.supply[Digraph::index(node)]; };
  Simplex simplex(graph, /*arc_mixing=*/false);
  deadline.check();
  simplex.upperMap(lemon::constMap<Digraph::Arc>(capacity))
      .costMap(lemon::functorToMap<Digraph::Arc, std::int64_t>(cost))
      .supplyMap(lemon::functorToMap<Digraph::Node, Amount>(supply));
  deadline.check();
  simplex.run();  // it is feasible and bounded, by FlowNetwork's rules

  const std::vector<std::int64_t> rise = leeway(graph, network, simplex, true, pacer);
  const std::vector<std::int64_t> fall = leeway(graph, network, simplex, false, pacer);
  std::vector<double> potentials(n_vertices);
  for (Index v = 0; v < n_vertices; ++v) {
    const std::int64_t corner =
        simplex.potential(Digraph::node(v)) - simplex.potential(Digraph::node(0));
    potentials[v] = 0.5 * static_cast<double>((corner + rise[v]) + (corner - fall[v]));
  }
  return potentials;
}

}  // namespace dualmatch
