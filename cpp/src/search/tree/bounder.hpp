// The work on one problem of the search: raising its bound, and ruling out its states.
#pragma once

#include <vector>

#include "search/cutoff.hpp"
#include "search/pair_coupled/lp_solver.hpp"

namespace dualmatch {

// What is left of a problem for matchings below a cutoff.
struct Pruning {
  std::vector<Choice> choices;  // for each state
  double bound = kInfinity;     // on the matchings that they rule out
  double open_share = 1.0;      // of the assignments; those that are taken do not count
};

class Bounder {
 public:
  // The problem must outlive this.
  Bounder(const Problem& problem, const pair_coupled::WarmStart& start, const CostSurvey& survey,
          Team& team);

  const pair_coupled::LpSolver& relaxation() const { return relaxation_; }

  // The best so far.
  double bound() const { return bound_; }

  // See LpSolver::estimate; infinite before the first epoch.
  double estimate() const { return estimate_; }

  // For each state, the best bound so far on the matchings that take it.
  const std::vector<double>& state_bounds() const { return state_bounds_; }

  // See LpSolver::lean_towards.
  void lean_towards(const Matching& matching) { relaxation_.lean_towards(matching); }

  // Takes in such bounds from elsewhere.
  void raise_state_bounds(const std::vector<double>& bounds);

  void advance(Team& team);

  // Whether the relaxation has less to give than this share of the way to the cutoff.
  bool has_stalled(const Cutoff& cutoff, double share) const;

  // The same, but the share is less the more nodes the problem has.
  bool is_worth_forking(const Cutoff& cutoff, double share) const;
  // See LpSolver::tighten.
  bool tighten(Deadline& deadline);
  // Whether pruning may rule out a fair share, to judge by the last time that it was tried.
  bool is_worth_pruning(const Cutoff& cutoff) const;

  // The states of `keep`, if given, stay. A node with one state left takes it.
  Pruning prune(const Cutoff& cutoff, const Matching* keep, Team& team);

 private:
  void probe(Team& team);
  double upper_quartile(std::vector<double> values) const;

  const Problem* problem_;

  pair_coupled::LpSolver relaxation_;
  double typical_cost_;
  double bound_;
  double estimate_ = kInfinity;
  double recent_gain_ = kInfinity;
  int epochs_ = 0;
  int tightened_epoch_ = 0;
  int idle_epochs_ = 0;  // since the bound last rose
  std::vector<double> state_bounds_;
  int probed_epoch_ = -1;
  double reach_ = kInfinity;  // how far a fair share of the state bounds then stood above the bound
};

}  // namespace dualmatch
