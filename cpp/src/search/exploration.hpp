// The primal search's share of the work, and its threads.
#pragma once

#include <deque>
#include <optional>

#include "model/team.hpp"
#include "primal/primal_search.hpp"

namespace dualmatch {

class Exploration {
 public:
  // The problem and the deadline must outlive this.
  Exploration(const Problem& problem, const CostScale& scale, Deadline& deadline);

  PrimalSearch& primal() { return searches_.front(); }

  // Searches for a share of the `work` that the bound has had since the last call. The share
  // shrinks while nothing is found, unless a proof is far off too: `gap_left` is the part of its
  // first gap that branch and bound has yet to close, or 0. Work is saved until it is worth
  // spending.
  void follow(const pair_coupled::Relaxation& relaxation, double work, double gap_left,
              Random& random, Incumbent& incumbent, Team& team);

 private:
  double total_work() const;

  const Problem* problem_;
  CostScale scale_;
  Deadline* deadline_;
  std::deque<PrimalSearch> searches_;  // one for each thread
  std::optional<Greedy> greedy_;
  int greedy_iteration_ = -1;  // of the relaxation, when the greedy costs were taken from it
  double followed_ = 0.0;      // all the work of the bound
  double credit_ = 0.0;
  double fruitless_ = 0.0;  // the work since the last find
};

}  // namespace dualmatch
