#include "ascent/relaxations/layer.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace dualmatch {
namespace {

// In a smaller graph, converting the messages costs more than narrow tables save.
constexpr double kLeastNarrowBytes = 3e5;

// The tables of a smaller graph stay in the cache, where full ones are faster than short ones.
constexpr double kLeastShortenedBytes = 2e7;

// Calls visit(v, row, b, cost) for each pair term between a state `row` of u and an assignment b of
// a later node v, in order of row.
template <class Visit>
void for_each_later_term(const Orientation& side, Index u, Pacer& pacer, Visit visit) {
  const Problem& problem = side.problem();
  for (const Index a : side.assignments(u)) {
    const Span<const Index> partners = problem.partners(a);
    const Span<const double> costs = problem.partner_costs(a);
    const Index row = side.state(a);
    const Index* first =
        side.inverse() ? partners.begin() : std::upper_bound(partners.begin(), partners.end(), a);
    for (std::size_t k = first - partners.begin(); k < partners.size(); ++k) {
      const Index v = side.node(partners[k]);
      if (v > u) visit(v, row, partners[k], costs[k]);
    }
    pacer.advance(partners.size() + 1);
  }
}

struct PlannedEdge {
  Index v;
  Index n_cells;
};

// The edges of each node to later ones, with the number of their non-zero cells.
std::vector<std::vector<PlannedEdge>> plan_edges(const Orientation& side, bool for_common_labels,
                                                 Graph& graph) {
  std::optional<Orientation> other;
  if (for_common_labels) other.emplace(side.problem(), !side.inverse(), graph.pacer);
  std::vector<std::vector<PlannedEdge>> plan(side.n_nodes());
  std::vector<Index> count(side.n_nodes(), -1);
  std::vector<Index> met;
  const auto meet = [&](Index v, Index cells) {
    if (count[v] < 0) met.push_back(v);
    count[v] = std::max(count[v], 0) + cells;
  };
  for (Index u = 0; u < side.n_nodes(); ++u) {
    for_each_later_term(side, u, graph.pacer, [&](Index v, Index, Index, double) { meet(v, 1); });
    for (const Index a : other ? side.assignments(u) : Span<const Index>()) {
      const Span<const Index> rivals = other->assignments(side.label(a));
      for (std::size_t k = other->state(a) + 1; k < rivals.size(); ++k) {
        meet(side.node(rivals[k]), 0);
      }
      graph.pacer.advance(rivals.size());
    }
    std::sort(met.begin(), met.end());
    plan[u].reserve(met.size());
    for (const Index v : met) {
      graph.reserve(edge_bytes(side.n_states(u), side.n_states(v), count[v]));
      plan[u].push_back({v, std::exchange(count[v], -1)});
    }
    met.clear();
  }
  return plan;
}

auto place_of(const std::vector<Layer::Neighbour>& neighbours, Index node) {
  return std::lower_bound(neighbours.begin(), neighbours.end(), node,
                          [](const Layer::Neighbour& n, Index wanted) { return n.node < wanted; });
}

}  // namespace

Layer::Layer(Orientation side, const std::vector<double>& unary,
             const std::vector<double>& unassigned, Graph& graph)
    : side_(std::move(side)),
      graph_(&graph),
      first_node_(graph.engine.n_nodes()),
      later_(side_.n_nodes()) {
  std::vector<double> costs;
  for (Index node = 0; node < side_.n_nodes(); ++node) {
    const Index size = side_.n_states(node);
    const Span<const Index> assignments = side_.assignments(node);
    costs.clear();
    for (const Index a : assignments) costs.push_back(unary[a]);
    costs.push_back(unassigned[node]);
    graph.add_node(costs);
    const auto label_of = [&](std::size_t state) { return side_.label(assignments[state]); };
    labels_.push_back(keep_labels(size, label_of, -1.0 - node, graph.store));
    work_.push_back(kLanes * padded(size));
    graph.pacer.advance(work_.back());
  }
}

void Layer::add_edges(double share, bool for_common_labels) {
  const auto plan = plan_edges(side_, for_common_labels, *graph_);
  graph_->store.narrow = graph_->bytes > kLeastNarrowBytes;
  graph_->store.shortened = graph_->bytes > kLeastShortenedBytes;
  std::vector<std::size_t> next(side_.n_nodes());
  std::vector<Cell> cells;
  for (Index u = 0; u < side_.n_nodes(); ++u) {
    std::size_t total = 0;
    for (const auto& [v, n_cells] : plan[u]) next[v] = std::exchange(total, total + n_cells);
    cells.resize(std::max(cells.size(), total));
    for_each_later_term(side_, u, graph_->pacer, [&](Index v, Index row, Index b, double cost) {
      cells[next[v]++] = {row, side_.state(b), share * cost};
    });
    for (const auto& [v, n_cells] : plan[u]) {
      add_edge(u, v, {cells.data() + next[v] - n_cells, static_cast<std::size_t>(n_cells)});
    }
  }
}

Index Layer::add_edge(Index u, Index v, Span<const Cell> cells) {
  const Index factor = graph_->add_factor(EdgeFactor(labels_[u], labels_[v], cells, graph_->store),
                                          {engine_node(u), engine_node(v)});
  const auto edge = static_cast<Index>(edges_.size());
  edges_.push_back({u, v, factor, -1});
  later_[u].insert(place_of(later_[u], v), {v, edge});
  const std::size_t work = cells.size() + padded(labels_[u].size) + padded(labels_[v].size);
  work_[u] += work;
  work_[v] += work;
  graph_->pacer.advance(work);
  return edge;
}

Index Layer::find_edge(Index u, Index v) const {
  const auto place = place_of(later_[u], v);
  return place != later_[u].end() && place->node == v ? place->edge : -1;
}

Index Layer::cell_node(Index u, Index v) {
  Index number = find_edge(u, v);
  if (number < 0) number = add_edge(u, v, {});
  Edge& edge = edges_[number];
  if (edge.cell_node >= 0) return edge.cell_node;
  const std::size_t n_cells = side_.n_states(u) * padded(side_.n_states(v));
  // Its own costs in a growing vector, and its message to the edge before and after a new layout.
  graph_->reserve(4.0 * static_cast<double>(n_cells * sizeof(double)));
  edge.cell_node =
      graph_->add_node(graph_->get<EdgeFactor>(edge.factor).cell_costs(), engine_node(v));
  graph_->engine.connect(edge.factor, edge.cell_node);
  graph_->pacer.advance(n_cells);
  return edge.cell_node;
}

TripletFactor::States Layer::sizes(const Triple& nodes) const {
  return {side_.n_states(nodes[0]), side_.n_states(nodes[1]), side_.n_states(nodes[2])};
}

void Layer::add_triplet(const Triple& nodes, const std::vector<TripletFactor::Term>& terms) {
  const auto [u, v, w] = nodes;
  graph_->reserve(triplet_bytes(sizes(nodes), terms.size()));
  const std::vector<Index> cell_nodes{cell_node(u, v), cell_node(u, w), cell_node(v, w)};
  triplets_[nodes] =
      graph_->add_factor(TripletFactor(sizes(nodes), terms, graph_->store), cell_nodes);
}

void Layer::remove_triplet(const Triple& nodes) {
  graph_->engine.disconnect(triplets_.at(nodes));
  graph_->bytes -= triplet_bytes(sizes(nodes), 0);
  triplets_.erase(nodes);
}

void Layer::add_third_order_costs() {
  std::map<Triple, std::vector<TripletFactor::Term>> terms;
  for (const TripleTerm& term : side_.problem().triples()) {
    std::array<Index, 3> a{term.a, term.b, term.c};
    std::sort(a.begin(), a.end(), [&](Index x, Index y) { return side_.node(x) < side_.node(y); });
    terms[{side_.node(a[0]), side_.node(a[1]), side_.node(a[2])}].push_back(
        {{side_.state(a[0]), side_.state(a[1]), side_.state(a[2])}, term.cost});
    graph_->pacer.advance(kLanes * kLanes);
  }
  for (const auto& [nodes, own] : terms) {
    add_triplet(nodes, own);
    graph_->pacer.advance(kLanes * kLanes * (own.size() + 1));
  }
}

}  // namespace dualmatch
