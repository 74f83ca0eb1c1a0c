// The coupling of nodes and labels in (R2) and (R4): a node and a label factor share one variable,
// their assignment.
//
// The label factors themselves are nodes of the graph, whose states are their assignments and
// "unused". This factor stands between the two layers and holds no cost. At its turn it takes what
// each node of one layer has sent, e[s] >= 0, and gives the other layer e[a] - level for each
// assignment a. The level lies between the two least e, and is at most that of the last state,
// which has no counterpart; so the sender's minimum rises by the level, and its best state stays
// best. It costs one pass over the assignments.
#pragma once

#include <vector>

#include "dualmatch/detail/sweeper.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

class LabelCoupling : public detail::ScheduledFactor {
 public:
  // One state of one port.
  struct State {
    Index port;
    Index state;
  };

  // Where the level lies, strictly between 0 for the least e and 1 for the next, in each direction.
  struct Levels {
    double forward;
    double backward;
  };

  // The first `n_earlier` ports are one layer, and the rest the other. `counterparts` has an entry
  // for each state but the last of each port, in order. The pacer must outlive this.
  LabelCoupling(Index n_earlier, std::vector<State> counterparts, Levels levels, Pacer& pacer);

  // The highest level. A node whose second state is forbidden, or nearly so, would otherwise move
  // amounts that drown all other costs in rounding errors.
  void limit_level(double limit) { limit_ = limit; }

  double send(Ports ports, detail::Direction direction);

 private:
  void locate_counterparts(Ports ports);
  double send_from(const Port& sender, double* const* counterparts, double height) const;

  Index n_earlier_;
  std::vector<State> counterparts_;
  // Where the counterparts are, as long as the ports are where they were.
  std::vector<double*> addresses_;
  std::vector<const double*> port_addresses_;
  Levels levels_;
  Pacer* pacer_;
  double limit_ = 0.0;
};

}  // namespace dualmatch
