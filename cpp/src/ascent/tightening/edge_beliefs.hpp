// The reparametrised costs of a layer's edges, coarse enough to search for frustrated cycles.
//
// Each node keeps its best few states as classes of their own, and puts all others in a last class.
// An edge's belief for two classes is its least cost over their states, above its minimum. So what
// a cycle of beliefs promises, its triplets will gain.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "ascent/relaxations/graph.hpp"
#include "ascent/relaxations/layer.hpp"

namespace dualmatch {

class EdgeBeliefs {
 public:
  static constexpr Index kMostClasses = 16;
  static constexpr std::size_t kMostValues = std::size_t{kMostClasses} * kMostClasses;

  EdgeBeliefs(const Layer& layer, Graph& graph);

  // Classes are in order of the node's costs.
  Index n_classes(Index node) const {
    return std::min(static_cast<Index>(classes_[node].size()), most_classes_);
  }

  // One padded row for each class of the edge's first node.
  const double* table(Index edge) const { return tables_.data() + first_value_[edge]; }

 private:
  void classify(const Layer& layer, Index node, Graph& graph);
  void coarsen(const Layer::Edge& edge, const std::vector<double>& costs, double* table) const;

  Index most_classes_;
  std::vector<std::vector<Index>> classes_;  // by node and state
  std::vector<std::size_t> first_value_;
  std::vector<double> tables_;
};

// Writes the edge's reparametrised costs, with those of its cell node, in padded rows.
void write_edge_costs(const Layer::Edge& edge, Graph& graph, std::vector<double>& costs);

}  // namespace dualmatch
