// The pair-coupled relaxation of one problem, solved epoch by epoch.
#pragma once

#include <cstddef>
#include <vector>

#include "model/survey.hpp"
#include "search/pair_coupled/epoch.hpp"
#include "support/team.hpp"

namespace dualmatch::pair_coupled {

class LpSolver {
 public:
  // Has a bound at once. The problem must outlive this.
  LpSolver(const Problem& problem, const WarmStart& start, const CostSurvey& survey, Team& team);
  ~LpSolver() = default;
  LpSolver(const LpSolver&) = delete;
  LpSolver& operator=(const LpSolver&) = delete;
  LpSolver(LpSolver&&) = delete;
  LpSolver& operator=(LpSolver&&) = delete;

  // Runs an epoch. The bound that it ends with is valid, but may be below the last.
  void advance(Team& team);

  const Program& program() const { return program_; }
  const Point& point() const { return point_; }
  const Certificate& certificate() const { return certificate_; }

  // The Lagrangian after an epoch: no bound, but a close guess at the relaxation's optimum.
  double estimate() const;

  WarmStart save(Deadline& deadline) const;

  int iterations() const { return iterations_; }

  // A count of the elements visited so far, which stands in for time where results must repeat.
  double work() const { return work_; }

 private:
  void start_cold(Team& team);

  Program program_;
  Point point_;
  Certificate certificate_;
  Epoch epoch_;
  double typical_cost_;
  Pace pace_;
  double least_weight_ = 0.0;
  bool is_warm_ = false;
  int iterations_ = 0;
  double work_ = 0.0;
};

}  // namespace dualmatch::pair_coupled
