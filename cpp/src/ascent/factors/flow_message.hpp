// The message problem (9) of the flow factor; docs/flow.md derives it.
//
// The factor holds a cost c(u, s) for each assignment, and x* is its cheapest matching. It keeps a
// price q(s) for each label and sends c(u, s) - q(s) to node u. A node's margin is how much dearer
// its second best state then is than x*(u). The prices maximise the sum of the margins, where
//
//   each margin >= 0,   q(s) <= unused(s),   q(s) = unused(s) if x* leaves s unused.
//
// That is the dual of a minimum cost flow in which each node sends one unit to its own label, by
// way of another. The cost is one warm-started linear assignment for x*, and one network simplex.
#pragma once

#include <cstdint>
#include <vector>

#include "ascent/factors/flow_network.hpp"
#include "dualmatch/problem.hpp"
#include "linear/sparse_assignment.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

class FlowMessage {
 public:
  // Of the problem, which must outlive this, only the assignments count.
  explicit FlowMessage(const Problem& problem);

  // The costs are as for LinearAssignment::solve. An assignment that every matching takes has no
  // greatest margin, so no price moves further from the linear assignment's than `limit`, which is
  // above 0. Returns false where there is no matching; may throw Expired.
  bool solve(const double* costs, const double* unassigned, const double* unused, double limit,
             Deadline& deadline);

  // The rest describes the last solve, which must have returned true.
  const Matching& matching() const { return matching_; }

  // Each is at most its label's unused cost, whatever the rounding; the bound rests on that alone.
  const std::vector<double>& prices() const { return prices_; }

 private:
  void build_network(const double* costs, const double* unassigned, const double* unused,
                     Pacer& pacer);
  std::int64_t to_integer(double reduced_cost) const;

  const Problem* problem_;
  double resolution_;  // the integer that stands for the limit
  double limit_ = 0.0;
  LinearAssignment linear_;
  Matching matching_;
  FlowNetwork network_;
  std::vector<Index> vertex_of_label_;
  std::vector<double> prices_;
};

}  // namespace dualmatch
