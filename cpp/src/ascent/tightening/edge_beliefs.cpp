#include "ascent/tightening/edge_beliefs.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace dualmatch {
namespace {

constexpr std::size_t kManyEdges = 10'000;

}  // namespace

void write_edge_costs(const Layer::Edge& edge, Graph& graph, std::vector<double>& costs) {
  const Ports ports = graph.engine.ports(edge.factor);
  const Port& rows = ports[kRows];
  const Port& columns = ports[kColumns];
  const std::size_t width = padded(columns.size);
  if (edge.cell_node < 0) {
    costs = graph.get<EdgeFactor>(edge.factor).cell_costs();
  } else {
    const Span<const double> kept = graph.engine.costs(edge.cell_node);
    costs.resize(kept.size());
    std::transform(kept.begin(), kept.end(), ports[kCells].costs, costs.begin(), std::plus<>());
  }
  for (Index r = 0; r < rows.size; ++r) {
    double* row = costs.data() + (r * width);
    for (Index c = 0; c < columns.size; ++c) row[c] += rows.costs[r] + columns.costs[c];
  }
  graph.pacer.advance(costs.size());
}

EdgeBeliefs::EdgeBeliefs(const Layer& layer, Graph& graph)
    : most_classes_(layer.edges().size() > kManyEdges ? kMostClasses / 2 : kMostClasses),
      classes_(layer.side().n_nodes()) {
  for (Index node = 0; node < layer.side().n_nodes(); ++node) classify(layer, node, graph);
  std::size_t n_values = 0;
  for (const Layer::Edge& edge : layer.edges()) {
    first_value_.push_back(n_values);
    n_values += n_classes(edge.u) * padded(n_classes(edge.v));
  }
  tables_.reserve(n_values);
  std::vector<double> costs;
  for (const Layer::Edge& edge : layer.edges()) {
    const std::size_t first = tables_.size();
    tables_.resize(first + (n_classes(edge.u) * padded(n_classes(edge.v))), kInfinity);
    write_edge_costs(edge, graph, costs);
    coarsen(edge, costs, tables_.data() + first);
  }
}

void EdgeBeliefs::classify(const Layer& layer, Index node, Graph& graph) {
  const Span<const double> costs = graph.engine.costs(layer.engine_node(node));
  const auto n_states = static_cast<Index>(costs.size());
  std::vector<Index> order(n_states);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&costs](Index s, Index t) { return costs[s] < costs[t]; });
  classes_[node].resize(n_states);
  for (Index k = 0; k < n_states; ++k) classes_[node][order[k]] = std::min(k, most_classes_ - 1);
  graph.pacer.advance(layer.work(node));
}

void EdgeBeliefs::coarsen(const Layer::Edge& edge, const std::vector<double>& costs,
                          double* table) const {
  const std::vector<Index>& rows = classes_[edge.u];
  const std::vector<Index>& columns = classes_[edge.v];
  const std::size_t width = padded(n_classes(edge.v));
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const double* fine = costs.data() + (r * padded(columns.size()));
    double* coarse = table + (rows[r] * width);
    for (std::size_t c = 0; c < columns.size(); ++c) {
      coarse[columns[c]] = std::min(coarse[columns[c]], fine[c]);
    }
  }
  double* end = table + (n_classes(edge.u) * width);
  const double least = *std::min_element(table, end);
  if (least < kInfinity) std::for_each(table, end, [least](double& cost) { cost -= least; });
}

}  // namespace dualmatch
