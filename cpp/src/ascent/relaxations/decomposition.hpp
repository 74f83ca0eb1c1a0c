// The relaxations (R1) to (R5) of a problem, as factor graphs in an engine.
#pragma once

#include <vector>

#include "ascent/relaxations/graph.hpp"
#include "ascent/relaxations/layer.hpp"
#include "ascent/relaxations/scheme.hpp"
#include "dualmatch/problem.hpp"
#include "dualmatch/relaxation.hpp"
#include "model/survey.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

class Decomposition final : public detail::Part {
 public:
  // Makes the engine's bound one on the problem's optimum, kInfinity where there is no matching.
  // The problem is as a Method gets it. It, the engine and the deadline must outlive this, and the
  // engine must not be used without this. Throws LimitError and Expired. Where no two nodes have a
  // label in common, every scheme gives the local polytope of the original graph.
  Decomposition(const EngineView& engine, const Problem& problem, const CostSurvey& survey,
                Scheme scheme, Deadline& deadline);

  const Problem& problem() const { return *problem_; }

  // The median magnitude in a sample of the problem's costs.
  double typical_cost() const { return typical_cost_; }

  Graph& graph() { return graph_; }
  detail::FactorGraph& engine() { return graph_.engine; }

  // One or two, in the order of the forward sweep. The second may be mere label factors.
  std::vector<Layer>& layers() { return layers_; }

  // Whether the constructor built this node of the engine.
  bool owns(Index engine_node) const {
    return engine_node >= layers_.front().engine_node(0) && engine_node < end_node_;
  }

  // The flow factor's number in the engine, or -1.
  Index flow() const { return flow_; }

  // One iteration of the engine that asks the deadline. Nothing may follow an Expired.
  double iterate(Weights weights = Weights::kSrmp);
  double iterate(const detail::FactorGraph::Observer& observe);

  // Turns a bound on the engine's costs into one on the problem's.
  double conclude(double dual) override;

 private:
  Orientation make_side(bool inverse) { return {*problem_, inverse, graph_.pacer}; }
  void build_alone(Orientation side);
  void build_with_labels(Form form);
  void build_with_flow(Form form);
  std::vector<Index> layer_nodes() const;
  void add_layer(Orientation side, double share);
  void limit_messages(double dual);
  std::size_t work(Index engine_node) const;

  const Problem* problem_;
  Graph graph_;
  std::vector<Layer> layers_;
  Index end_node_ = 0;
  Index flow_ = -1;
  double constant_;  // the cost that no factor holds, rounded down
  double ceiling_;   // no matching's costs in its factors add up to more
  double last_dual_ = -kInfinity;
  double typical_cost_;
};

}  // namespace dualmatch
