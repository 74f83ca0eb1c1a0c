// Shares a run's iterations between the search and the bound, by their work and not by the clock.
#pragma once

#include <optional>

#include "run/run.hpp"
#include "tasks/multi/bound/multi_bound.hpp"
#include "tasks/multi/search.hpp"

namespace dualmatch::multi {

class Turns {
 public:
  // The problem has a point. It, the bound and the run must outlive this.
  Turns(const MultiProblem& problem, const Clusters& start, const CostSurvey& survey,
        MultiBound& bound, Run& run);

  // Until the run ends, or neither can gain any more.
  void take_all();

 private:
  void search();
  void raise_bound();
  bool hear_bound();
  double bounds_share() const;
  bool has_bound_stalled() const { return bound_->has_stalled(run_->cost()); }
  bool has_search_stalled() const;

  const MultiProblem* problem_;
  CostStep step_;
  Run* run_;
  MultiBound* bound_;
  Links links_;
  Search search_;
  Team team_;
  std::optional<Clusters> found_;  // by the bound
  double credit_ = 0.0;            // the work that the bound is owed

  // When the cost last fell by much.
  double cost_at_progress_ = kInfinity;
  double work_at_progress_ = 0.0;  // of the search

  // The bound is marked whenever its work has doubled.
  double bounds_work_ = 0.0;
  double work_at_mark_ = 0.0;
  double marked_bound_ = -kInfinity;
  double earlier_bound_ = -kInfinity;  // at the mark before
};

}  // namespace dualmatch::multi
