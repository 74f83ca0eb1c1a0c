// The local polytope (4) of one side of a problem: its nodes, edges and triplets in the engine.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <vector>

#include "ascent/orientation.hpp"
#include "ascent/relaxations/graph.hpp"

namespace dualmatch {

class Layer {
 public:
  struct Edge {
    Index u;  // u < v, as nodes of the side
    Index v;
    Index factor;
    Index cell_node;  // the engine's node that holds its table, or -1 while it has no triplet
  };

  struct Neighbour {
    Index node;
    Index edge;
  };

  using Triple = std::array<Index, 3>;  // ascending

  // Adds a node to the engine for each of the side's, with these costs for its assignments and for
  // having no label.
  Layer(Orientation side, const std::vector<double>& unary, const std::vector<double>& unassigned,
        Graph& graph);

  // Adds an edge for every two nodes with a pair term, at `share` of its cost; and, for (R1), for
  // every two with a common label.
  void add_edges(double share, bool for_common_labels);

  // Adds a triplet for every three nodes with a triple term.
  void add_third_order_costs();

  // Adds a triplet, with any edges that it lacks.
  void add_triplet(const Triple& nodes, const std::vector<TripletFactor::Term>& terms = {});
  void remove_triplet(const Triple& nodes);

  const Orientation& side() const { return side_; }
  Index engine_node(Index node) const { return first_node_ + node; }

  // The other way round; -1 for a node of the engine that is not this layer's.
  Index node_of(Index engine_node) const {
    const Index node = engine_node - first_node_;
    return node >= 0 && node < side_.n_nodes() ? node : -1;
  }

  const std::vector<Edge>& edges() const { return edges_; }

  // A node's neighbours with a higher number, ascending.
  const std::vector<Neighbour>& later_neighbours(Index node) const { return later_[node]; }

  // The number of the edge of u < v, or -1.
  Index find_edge(Index u, Index v) const;

  // The factor of each triplet.
  const std::map<Triple, Index>& triplets() const { return triplets_; }
  TripletFactor::States sizes(const Triple& nodes) const;

  // About how many values a sweep reads at the node.
  std::size_t work(Index node) const { return work_[node]; }

 private:
  Index add_edge(Index u, Index v, Span<const Cell> cells);
  Index cell_node(Index u, Index v);

  Orientation side_;
  Graph* graph_;
  Index first_node_;
  std::vector<StateLabels> labels_;
  std::vector<Edge> edges_;
  std::vector<std::vector<Neighbour>> later_;
  std::map<Triple, Index> triplets_;
  std::vector<std::size_t> work_;
};

}  // namespace dualmatch
