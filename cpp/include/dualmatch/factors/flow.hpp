// The flow factor M of (R3) and (R5): the matching polytope (6), coupled to every node.
//
// It sends to one side at a time. Afterwards it holds just a price for each vertex of the other
// side, paid by whichever assignment takes that vertex, and so the sum of the prices is its
// minimum. A turn costs a linear assignment and a minimum cost flow; docs/flow.md derives it.
#pragma once

#include <memory>

#include "dualmatch/detail/built_in.hpp"
#include "dualmatch/factor.hpp"
#include "dualmatch/problem.hpp"

namespace dualmatch {

class FlowFactor : public detail::BuiltInFactor, public ScheduledFactor {
 public:
  // Its nodes are one for each of the problem's, with its assignments in order and "no label" as
  // states. Of the problem's costs it holds those of unused labels. No price moves further than
  // `limit` in one turn, which may be some tens of typical costs.
  FlowFactor(const Problem& problem, double limit);

  FlowFactor(FlowFactor&& other) noexcept;
  FlowFactor& operator=(FlowFactor&& other) noexcept;
  ~FlowFactor();

  double send(Ports ports, Direction direction);

  // The rest is no part of the interface. Its first ports are the problem's nodes, or its labels if
  // `inverse`. If `coupled`, the other side's follow, and hold their own costs of staying
  // unmatched.
  FlowFactor(const Problem& problem, bool inverse, bool coupled, detail::FactorStore& store);
  void check(const detail::NodeSizes& nodes) const;

  // The factor's cheapest matching at its last backward turn, which must have had a finite bound.
  Matching matching() const;

 private:
  struct View;

  std::unique_ptr<View> backward_;
  std::unique_ptr<View> forward_;  // null where no side follows
  bool inverse_ = false;
};

}  // namespace dualmatch
