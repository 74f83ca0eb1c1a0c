// The relaxations (R1) to (R5) of a problem, as factor graphs.
#pragma once

#include <cstdint>
#include <vector>

#include "ascent/relaxations/graph.hpp"
#include "ascent/relaxations/layer.hpp"
#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

// Which graph carries the costs: the suffixes -o, -i and -c.
enum class Form : std::uint8_t { kOriginal, kInverse, kCoupled };

// What keeps two nodes from taking one label.
enum class Uniqueness : std::uint8_t {
  kEdges,   // (R1)
  kLabels,  // (R2), and (R4) when coupled
  kFlow,    // (R3), and (R5) when coupled
};

class Relaxation {
 public:
  // The problem and the deadline must outlive this. Throws LimitError and Expired. Where no two
  // nodes have a label in common, every choice gives the local polytope of the original graph.
  Relaxation(const Problem& problem, Form form, Uniqueness uniqueness, Deadline& deadline);

  const Problem& problem() const { return *problem_; }

  // The median magnitude in a sample of the problem's costs.
  double typical_cost() const { return typical_cost_; }

  Graph& graph() { return graph_; }
  MatchingEngine& engine() { return graph_.engine; }

  // One or two, in the order of the forward sweep. The second may be mere label factors.
  std::vector<Layer>& layers() { return layers_; }

  // The flow factor's number in the engine, or -1.
  Index flow() const { return flow_; }

  // One iteration of Algorithm 2, with an observer as for Sweeper::iterate. Returns a bound on the
  // problem's optimum, kInfinity where there is no matching. Nothing may follow an Expired.
  template <class Observer>
  double iterate(Observer&& observe, Weights weights = Weights::kSrmp) {
    return conclude(graph_.engine.iterate(
        [&](Index node, Direction direction) {
          graph_.pacer.advance(work(node));
          observe(node, direction);
        },
        weights));
  }

  double iterate(Weights weights = Weights::kSrmp);

  // Turns a bound on the engine's costs into one on the problem's.
  double conclude(double dual);

 private:
  Side make_side(bool inverse) { return {*problem_, inverse, graph_.pacer}; }
  void build_alone(Side side);
  void build_with_labels(Side first, double share);
  void build_with_flow(Form form, Deadline& deadline);
  void add_layer(Side side, double share);
  void limit_messages(double dual);
  std::size_t work(Index engine_node) const;

  const Problem* problem_;
  Graph graph_;
  std::vector<Layer> layers_;
  Index coupling_ = -1;
  Index flow_ = -1;
  double constant_;       // the cost that no factor holds, rounded down
  double ceiling_ = 0.0;  // no matching's costs in the engine add up to more
  double last_dual_ = -kInfinity;
  double typical_cost_ = 1.0;
};

}  // namespace dualmatch
