// Two graphs and the costs between them: what a matching of their nodes does to their edges.
#pragma once

#include <vector>

#include "support/deadline.hpp"
#include "tasks/edit/graph.hpp"

namespace dualmatch::edit {

// All costs are in units. The graphs and the costs must outlive this.
class Comparison {
 public:
  Comparison(const Graph& source, const Graph& target, const Costs& costs)
      : source_(&source), target_(&target), costs_(&costs) {}

  const Graph& source() const { return *source_; }
  const Graph& target() const { return *target_; }
  const Costs& costs() const { return *costs_; }

  double deletion(Index node) const { return costs_->nodes().deletion[source_->node_kinds[node]]; }
  double insertion(Index image) const {
    return costs_->nodes().insertion[target_->node_kinds[image]];
  }
  double substitution(Index node, Index image) const {
    return costs_->nodes().substitution(source_->node_kinds[node], target_->node_kinds[image]);
  }

  // The cost of turning one bundle into another, less that of deleting it and inserting the other.
  // It is 0 or less. If `images` is given, it gets the substitutions: see edge_images.
  double reward(const Bundle& from, const Bundle& to, Pacer& pacer,
                Matching* images = nullptr) const;

  // For each edge of the source, the edge that replaces it on the cheapest path with this matching
  // of the nodes, or kNoLabel.
  Matching edge_images(const Matching& matching) const;

  // The cost of that path.
  double cost(const Matching& matching) const;

 private:
  double edge_reward(Index edge, Index image) const;
  bool have_one_price(const Bundle& from, const Bundle& to) const;
  double pair_by_class(const Bundle& from, const Bundle& to, Matching* images) const;
  double assign_edges(const Bundle& from, const Bundle& to, Pacer& pacer, Matching* images) const;

  const Graph* source_;
  const Graph* target_;
  const Costs* costs_;
};

}  // namespace dualmatch::edit
