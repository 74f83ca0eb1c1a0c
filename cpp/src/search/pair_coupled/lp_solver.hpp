// The pair-coupled relaxation of one problem, solved epoch by epoch.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "model/survey.hpp"
#include "search/pair_coupled/epoch.hpp"
#include "search/pair_coupled/separation.hpp"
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

  // Before the first epoch from a cold start: moves x part of the way to a good matching.
  void lean_towards(const Matching& matching);

  // Runs an epoch. The bound that it ends with is valid, but may be below the last.
  // It may first give the program other blocks.
  void advance(Team& team);
  // From now on, blocks take all the states in use, and also the terms that full edges of labels
  // have and the rewards between undecided nodes. That is slower, and raises the optimum. Returns
  // whether the next epoch has more terms.
  bool tighten(Deadline& deadline);

  // For a caller that has rows of its own over the states (see Epoch::step), in place of advance().
  // Their multipliers change the states' costs, after which the certificate needs certify() or
  // end_epoch(). The bound must be finite where an epoch begins.
  void replace_state_costs(std::vector<double> costs);
  void certify(Team& team);
  void rebuild(Team& team);  // if the program is due for other blocks
  Epoch& begin_epoch(double weight, double least_width, Team& team);
  Movement end_epoch(int length, Team& team);
  double weight() const { return pace_.weight; }

  const Program& program() const { return program_; }
  const Point& point() const { return point_; }
  const Certificate& certificate() const { return certificate_; }

  // The Lagrangian after an epoch: no bound, but a close guess at the relaxation's optimum.
  double estimate() const { return lagrangian_ + unpaid_; }

  // It leaves out the states that the choices, if given, rule out.
  WarmStart save(Team& team, const std::vector<Choice>* choices = nullptr) const;

  int iterations() const { return iterations_; }

  // A count of the elements visited so far, which stands in for time where results must repeat.
  double work() const { return work_; }

 private:
  void count_building();
  void start_cold(Team& team);
  void solve_linear(Team& team);
  int epoch_length() const;
  void adapt_pace(const Movement& movement);
  void revise_blocks(Deadline& deadline);
  double evaluate_lagrangian() const;

  Program program_;
  Point point_;
  Certificate certificate_;
  Epoch epoch_;
  std::optional<Separation> next_;  // the blocks that the program is to get
  double typical_cost_;

  Pace pace_;
  bool is_warm_;
  double least_weight_ = 0.0;
  double lagrangian_ = kInfinity;
  double unpaid_ = 0.0;  // see Separation
  int iterations_ = 0;
  double work_ = 0.0;
};

}  // namespace dualmatch::pair_coupled
