// The label factors of (R2) and (R4), which keep two nodes from taking one label.
//
// Each label is a node of the engine, whose states are its assignments and "unused". This factor
// stands between the nodes and the labels, makes both agree on each assignment, and holds no cost.
// At its turn it takes what each member of one side has sent, e[s] >= 0, and gives the other side
// e[a] - level for each assignment a. The level lies between the two least e, and is at most that
// of the last state, which has no counterpart; so the sender's minimum rises by the level, and its
// best state stays best. It costs one pass over the assignments.
#pragma once

#include <vector>

#include "dualmatch/detail/built_in.hpp"
#include "dualmatch/factor.hpp"
#include "dualmatch/problem.hpp"

namespace dualmatch {

class LabelFactor : public detail::BuiltInFactor, public ScheduledFactor {
 public:
  // Its nodes are one for each of the problem's nodes and then, added after those, one for each
  // label. Their states are their assignments in order, and "unmatched". It reads none of the
  // problem's costs. No level is higher than `limit`, which may be some tens of typical costs: a
  // node whose second state is forbidden would otherwise drown all others in rounding errors.
  LabelFactor(const Problem& problem, double limit);

  double send(Ports ports, Direction direction);

  // The rest is no part of the interface. With `inverse` the labels come first; `coupled` says that
  // both sides have edges.
  LabelFactor(const Problem& problem, bool inverse, bool coupled, detail::FactorStore& store);
  void check(const detail::NodeSizes& nodes) const;

 private:
  // One state of one port.
  struct State {
    Index port;
    Index state;
  };

  void list_counterparts(const Problem& problem, bool inverse);
  void locate_counterparts(Ports ports);

  bool coupled_ = false;
  std::vector<Index> sizes_;
  std::vector<State> counterparts_;  // for each state but the last of each port
  // Where the counterparts are, as long as the ports are where they were.
  std::vector<double*> addresses_;
  std::vector<const double*> port_addresses_;
};

}  // namespace dualmatch
