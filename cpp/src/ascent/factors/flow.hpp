// The flow factor M of (R3) and (R5): the matching polytope (6), coupled to every node.
//
// It sends to one layer at a time. Afterwards it holds just a price for each vertex of the other
// side, paid by whichever assignment takes that vertex, and so the sum of the prices is its
// minimum. FlowMessage chooses them.
#pragma once

#include <memory>
#include <vector>

#include "ascent/factors/flow_message.hpp"
#include "dualmatch/detail/sweeper.hpp"

namespace dualmatch {

class FlowFactor : public detail::ScheduledFactor {
 public:
  // Its first ports are the problem's nodes, or its labels if `inverse`. If `coupled`, the other
  // side's follow; if not, the factor has that side's costs of staying unmatched as its own.
  FlowFactor(const Problem& problem, bool inverse, bool coupled, Deadline& deadline);

  // An upper estimate of its memory during a turn, most of which is LEMON's.
  static double bytes(const Problem& problem) {
    return (300.0 * problem.n_assignments()) + (1500.0 * (problem.n_nodes() + problem.n_labels()));
  }

  // As for FlowMessage::solve.
  void limit_prices(double limit) { limit_ = limit; }

  double send(Ports ports, detail::Direction direction);

  // The factor's cheapest matching at its last backward turn, which must have had a finite bound.
  Matching matching() const;

 private:
  // The factor's linear assignment problem, with the layer that receives as its nodes.
  struct View {
    View(const Problem& problem, bool inverse, Deadline& deadline);
    void read(Ports receivers, Ports senders, Pacer& pacer);
    void write(Ports receivers, Ports senders, Pacer& pacer) const;

    Problem linear;
    FlowMessage message;
    std::vector<double> costs;
    std::vector<double> unassigned;
    std::vector<double> unused;
  };

  std::unique_ptr<View> backward_;
  std::unique_ptr<View> forward_;  // null where no layer follows
  bool inverse_;
  Deadline* deadline_;
  double limit_ = 1.0;
};

}  // namespace dualmatch
