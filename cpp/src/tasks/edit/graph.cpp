#include "tasks/edit/graph.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <tuple>
#include <utility>

#include "support/sum.hpp"

namespace dualmatch::edit {
namespace {

Census take_census(std::vector<Index> kinds, const ItemCosts& costs, End end) {
  const std::vector<double>& prices = end == End::kSource ? costs.deletion : costs.insertion;
  const std::vector<Index>& classes = end == End::kSource ? costs.source_class : costs.target_class;
  double least = kinds.empty() ? 0.0 : kInfinity;
  Sum total;
  for (Index& kind : kinds) {
    least = std::min(least, prices[kind]);
    total.add(prices[kind]);
    kind = classes[kind];
  }
  std::sort(kinds.begin(), kinds.end());
  return {std::move(kinds), least, total.value()};
}

}  // namespace

Graph::Graph(Span<const Index> nodes, Span<const Edge> given, bool directed, const Costs& costs,
             End end)
    : is_directed(directed),
      node_kinds(nodes.begin(), nodes.end()),
      edges(given.begin(), given.end()),
      degrees(nodes.size(), 0),
      node_census(take_census(node_kinds, costs.nodes(), end)) {
  std::vector<Index> edge_kinds;
  edge_kinds.reserve(edges.size());
  for (Edge& edge : edges) {
    if (!directed && edge.from > edge.to) std::swap(edge.from, edge.to);
    ++degrees[edge.from];
    ++degrees[edge.to];
    edge_kinds.push_back(edge.kind);
  }
  std::sort(degrees.begin(), degrees.end(), std::greater<>());
  edge_census = take_census(std::move(edge_kinds), costs.edges(), end);
  make_bundles();
  find_sorts();
}

void Graph::make_bundles() {
  edges_by_bundle.resize(edges.size());
  std::iota(edges_by_bundle.begin(), edges_by_bundle.end(), 0);
  std::sort(edges_by_bundle.begin(), edges_by_bundle.end(), [this](Index e, Index f) {
    return std::tie(edges[e].from, edges[e].to, edges[e].kind, e) <
           std::tie(edges[f].from, edges[f].to, edges[f].kind, f);
  });
  first_bundle.assign(node_kinds.size() + 1, 0);
  bundles.reserve(edges.size());
  for (Index k = 0; k < n_edges(); ++k) {
    const Edge& edge = edges[edges_by_bundle[k]];
    if (bundles.empty() || bundles.back().from != edge.from || bundles.back().to != edge.to) {
      bundles.push_back({edge.from, edge.to, k, 0, 0});
      ++first_bundle[edge.from + 1];
    }
    ++bundles.back().size;
  }
  std::partial_sum(first_bundle.begin(), first_bundle.end(), first_bundle.begin());
}

void Graph::find_sorts() {
  const auto precedes = [this](Index b, Index c) {
    if (bundles[b].size != bundles[c].size) return bundles[b].size < bundles[c].size;
    for (Index k = 0; k < bundles[b].size; ++k) {
      const Index difference =
          edges[member(bundles[b], k)].kind - edges[member(bundles[c], k)].kind;
      if (difference != 0) return difference < 0;
    }
    return false;
  };
  std::vector<Index> order(bundles.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), precedes);
  for (const Index bundle : order) {
    if (sorts.empty() || precedes(sorts.back(), bundle)) sorts.push_back(bundle);
    bundles[bundle].sort = static_cast<Index>(sorts.size()) - 1;
  }
}

Index Graph::find(Index from, Index to) const {
  if (!is_directed && from > to) std::swap(from, to);
  const auto end = bundles.begin() + first_bundle[from + 1];
  const auto found = std::partition_point(bundles.begin() + first_bundle[from], end,
                                          [to](const Bundle& bundle) { return bundle.to < to; });
  return found != end && found->to == to ? static_cast<Index>(found - bundles.begin()) : kNoBundle;
}

}  // namespace dualmatch::edit
