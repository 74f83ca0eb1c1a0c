// AMP on the original graph, (R2), for callers that want its bound and its reparametrised costs
// without the engine's templates.
#pragma once

#include <memory>
#include <vector>

#include "dualmatch/problem.hpp"
#include "model/survey.hpp"
#include "run/incumbent.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

class MessagePassing {
 public:
  // Nodes i < j with a pair term, and the cost moved out of their edge into each of their states:
  // the node's assignments in order, and then "no label". The edge is left with
  // cost(s, t) - moved_i[s] - moved_j[t], which after an iteration is 0 or more up to rounding. An
  // entry of -kInfinity says that no matching has that state.
  struct Edge {
    Index i = 0;
    Index j = 0;
    std::vector<double> moved_i;
    std::vector<double> moved_j;
  };

  // The problem and the deadline must outlive this. Throws LimitError and Expired.
  MessagePassing(const Problem& problem, const CostSurvey& survey, Deadline& deadline);
  MessagePassing(const MessagePassing&) = delete;
  MessagePassing& operator=(const MessagePassing&) = delete;
  ~MessagePassing();

  // One forward and one backward sweep. Returns a bound on the problem's optimum, offset included;
  // kInfinity where there is no matching. It rounds for the incumbent, if one is given.
  // Nothing may follow an Expired.
  double iterate(Incumbent* incumbent = nullptr);

  // Edges are in order of i, then j; those that only triple terms need come last.
  Index n_edges() const;
  void read_edge(Index number, Edge& edge);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace dualmatch
