// A bound that knows that a chain cannot close a ring.
//
// The relaxation lets a long chain wind round a ring of the other side, a little of it at each
// turn, and so collects the rewards of all the ring's edges. Forks gain little against that, since
// the chain only shifts. A matching has fewer of the c edges than it uses of the c vertices, unless
// all meet edges that lie on rings no longer. So with the weight 1 - 1/c for the terms of those,
// and 1 for the others,
//
//   the weights of the ring's terms that it pays  <=  (1 - 1/c) the ring's vertices that it uses.
//
// These cuts go into the costs, with multipliers that follow how far the relaxation breaks them.
#pragma once

#include <vector>

#include "search/pair_coupled/lp_solver.hpp"

namespace dualmatch {

class RingBound {
 public:
  // The problem has sparse rewards, and must outlive this. It starts from that relaxation of it.
  RingBound(const pair_coupled::LpSolver& relaxation, const CostSurvey& survey, Team& team);

  // Solves the relaxation a little further, and moves the multipliers. Returns the work done.
  double advance(Team& team);

  double bound() const { return bound_; }
  // For each state, on the matchings that take it. Empty before the first round.
  const std::vector<double>& state_bounds() const { return state_bounds_; }
  bool is_done() const { return rounds_left_ == 0; }

 private:
  struct Link {
    Index other;
    Index girth;               // the length of the shortest ring through it, if that is short
    std::vector<Index> rings;  // those on which it lies
  };

  struct Ring {
    std::vector<Index> vertices;  // nodes and labels are numbered in one run
    double multiplier = 0.0;
    double excess = 0.0;  // of the left side of its cut

    double share() const { return 1.0 - (1.0 / static_cast<double>(vertices.size())); }
  };

  Link& link(Index from, Index to);
  void find_rings(Pacer& pacer);
  std::vector<Index> shortest_ring(Index from, Index to, Pacer& pacer) const;
  template <class Visit>
  void for_each_cut(Index a, Index b, const Visit& visit);
  double move_multipliers(const pair_coupled::LpSolver& relaxation);
  ProblemData priced_costs();

  const Problem* problem_;
  CostSurvey survey_;
  std::vector<std::vector<Link>> links_;  // for each vertex, to the higher and lower ones alike
  std::vector<Ring> rings_;
  pair_coupled::WarmStart start_;
  double pace_;
  double bound_ = -kInfinity;
  std::vector<double> state_bounds_;
  int rounds_left_ = 0;
};

}  // namespace dualmatch
