// A graph in the compact form that is compared with many others.
#pragma once

#include <cstdint>
#include <vector>

#include "tasks/edit/costs.hpp"

namespace dualmatch::edit {

struct Edge {
  Index from;
  Index to;
  Index kind;
};

// All edges between two nodes, in one direction if the graph is directed.
struct Bundle {
  Index from;
  Index to;
  Index first;  // in Graph::edges_by_bundle
  Index size;
  Index sort;  // bundles of one sort have edges of the same kinds
};

enum class End : std::uint8_t { kSource, kTarget };

// What the filter needs to know of the nodes, or of the edges.
struct Census {
  std::vector<Index> classes;  // ascending
  // Of deleting one from a source, or of inserting one into a target.
  double least_cost = 0.0;
  double total_cost = 0.0;
};

struct Graph {
  static constexpr Index kNoBundle = -1;

  // The kinds are those of the costs, for this end of the path.
  Graph(Span<const Index> nodes, Span<const Edge> given, bool directed, const Costs& costs,
        End end);

  Index n_nodes() const { return static_cast<Index>(node_kinds.size()); }
  Index n_edges() const { return static_cast<Index>(edges.size()); }
  double total_cost() const { return node_census.total_cost + edge_census.total_cost; }

  // The position in `edges` of a bundle's k-th edge.
  Index member(const Bundle& bundle, Index k) const { return edges_by_bundle[bundle.first + k]; }
  // The bundle between two nodes, or kNoBundle.
  Index find(Index from, Index to) const;

  bool is_directed;
  std::vector<Index> node_kinds;
  std::vector<Edge> edges;             // as given, but from the lower node if undirected
  std::vector<Index> edges_by_bundle;  // and then by kind
  std::vector<Bundle> bundles;         // in the order of their ends
  std::vector<Index> first_bundle;     // from each node, and the end
  std::vector<Index> sorts;            // a bundle of each
  std::vector<Index> degrees;          // descending; in and out together, and a loop counts twice
  Census node_census;
  Census edge_census;

 private:
  void make_bundles();
  void find_sorts();
};

}  // namespace dualmatch::edit
