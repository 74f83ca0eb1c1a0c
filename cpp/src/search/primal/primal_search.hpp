// The search for good matchings: every candidate is improved by local search and fused with the
// best.
#pragma once

#include <optional>
#include <vector>

#include "linear/sparse_assignment.hpp"
#include "run/incumbent.hpp"
#include "search/primal/greedy.hpp"
#include "search/primal/local_search.hpp"

namespace dualmatch {

class PrimalSearch {
 public:
  // The problem and the deadline must outlive this.
  PrimalSearch(const Problem& problem, const CostSurvey& survey, Deadline& deadline);

  // The candidate uses each label at most once.
  void improve(const Matching& candidate, Incumbent& incumbent);

  // The candidate is the matching that has the most of the relaxation's x.
  void round(const pair_coupled::Point& point, Incumbent& incumbent);

  // For about `effort` of work(), draws greedy candidates and perturbs the incumbent.
  void explore(const Greedy& greedy, double effort, Random& random, Incumbent& incumbent);

  // A count of the elements visited so far.
  double work() const { return local_search_.work() + work_; }

 private:
  // What a way of searching has lately gained, and with how much work.
  struct Yield {
    double gain = 0.0;
    double work = 0.0;
  };

  double incumbents_share() const;
  bool is_promising(const Matching& candidate, const Incumbent& incumbent);

  const Problem* problem_;
  CostSurvey survey_;
  Deadline* deadline_;
  LocalSearch local_search_;
  LinearAssignment linear_;
  Matching last_rounding_;
  double rival_cost_ = kInfinity;
  Yield of_draws_;
  Yield of_kicks_;
  double draws_credit_ = 0.0;
  double work_ = 0.0;
};

}  // namespace dualmatch
