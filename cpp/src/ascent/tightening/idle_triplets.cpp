#include "ascent/tightening/idle_triplets.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include "ascent/tightening/edge_beliefs.hpp"

namespace dualmatch {
namespace {

// A copy of an edge, and the messages that the trial sends it from its two nodes: to begin with,
// half of all that they hold.
class TrialEdge {
 public:
  TrialEdge(const Layer::Edge& edge, Graph& graph)
      : kernels_(graph.store.kernels), ports_(graph.engine.ports(edge.factor)) {
    write_edge_costs(edge, graph, costs_);
    for (const Index end : {0, 1}) {
      sent_[end].assign(padded(ports_[end].size), kInfinity);
      const Span<const double> kept = graph.engine.costs(ports_[end].node);
      for (std::size_t s = 0; s < kept.size(); ++s) sent_[end][s] = 0.5 * kept[s];
      marginal_[end].assign(padded(ports_[end].size), kInfinity);
    }
  }

  void take_back(const Port& port) {
    std::transform(costs_.begin(), costs_.end(), port.costs, costs_.begin(), std::plus<>());
  }

  double minimum() {
    const std::vector<double>& costs = min_marginal(1);
    return *std::min_element(costs.begin(), costs.end());
  }

  // Makes the min-marginals of two edges equal at their common node.
  static void average(TrialEdge& a, Index a_end, TrialEdge& b, Index b_end) {
    const std::vector<double>& at_a = a.min_marginal(a_end);
    const std::vector<double>& at_b = b.min_marginal(b_end);
    for (std::size_t s = 0; s < at_a.size(); ++s) {
      const bool forbidden = std::max(at_a[s], at_b[s]) == kInfinity;
      a.sent_[a_end][s] += forbidden ? kInfinity : 0.5 * (at_b[s] - at_a[s]);
      b.sent_[b_end][s] += forbidden ? kInfinity : 0.5 * (at_a[s] - at_b[s]);
    }
  }

  void commit() const {
    for (const Index end : {0, 1}) {
      for (Index s = 0; s < ports_[end].size; ++s) ports_[end].costs[s] += sent_[end][s];
    }
  }

 private:
  const std::vector<double>& min_marginal(Index end) {
    std::vector<double>& out = marginal_[end];
    const auto minima = end == 0 ? kernels_->row_minima : kernels_->column_minima;
    minima({costs_.data(), ports_[0].size, static_cast<Index>(sent_[1].size())},
           sent_[1 - end].data(), out.data());
    std::fill(out.begin() + ports_[end].size, out.end(), kInfinity);
    std::transform(out.begin(), out.end(), sent_[end].begin(), out.begin(), std::plus<>());
    return out;
  }

  const MessageKernels* kernels_;
  Ports ports_;
  std::vector<double> costs_;
  std::array<std::vector<double>, 2> sent_;
  std::array<std::vector<double>, 2> marginal_;
};

}  // namespace

bool empty_if_idle(const Layer& layer, const Layer::Triple& nodes, double tolerance, Graph& graph) {
  const Ports ports = graph.engine.ports(layer.triplets().at(nodes));
  // First the costs that have passed through the triplet come back from its neighbours.
  for (const Port& port : ports) graph.engine.gather(port.node);
  for (const Index node : nodes) graph.engine.gather(layer.engine_node(node));
  const auto copy = [&](Index first, Index second) {
    return TrialEdge(layer.edges()[layer.find_edge(nodes[first], nodes[second])], graph);
  };
  std::array<TrialEdge, 3> edges{copy(0, 1), copy(0, 2), copy(1, 2)};
  auto& [uv, uw, vw] = edges;
  const auto bound = [&edges] {
    return edges[0].minimum() + edges[1].minimum() + edges[2].minimum();
  };
  // The triplet's own minimum is 0.
  const double needed = bound() - tolerance;
  for (Index k = 0; k < 3; ++k) edges[k].take_back(ports[k]);

  constexpr int kRounds = 8;
  for (int round = 0; bound() < needed; ++round) {
    if (round == kRounds) return false;
    TrialEdge::average(uv, 0, uw, 0);
    TrialEdge::average(uv, 1, vw, 0);
    TrialEdge::average(uw, 1, vw, 1);
    graph.pacer.advance(ports[0].size + ports[1].size + ports[2].size);
  }
  for (const TrialEdge& edge : edges) edge.commit();
  for (const Port& port : ports) {
    std::replace_if(
        port.costs, port.costs + port.size, [](double cost) { return cost < kInfinity; }, 0.0);
  }
  // An edge and its cell node were counted as one, which this makes them.
  for (const Port& port : ports) graph.engine.gather(port.node);
  return true;
}

}  // namespace dualmatch
