// One thread's share of branch and bound.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "search/primal/primal_search.hpp"
#include "search/settings.hpp"
#include "search/tree/bounder.hpp"
#include "search/tree/branching.hpp"
#include "search/tree/mirrors.hpp"

namespace dualmatch {

// The fork that made a branch.
struct Origin {
  Index assignment;
  double moved;  // the x that the branch does not allow
  double value;  // of the relaxation before
};

// The matchings that agree with some choices. All is numbered as in the tree's problem.
struct Branch {
  double bound;
  std::vector<Choice> choices;
  std::shared_ptr<const pair_coupled::WarmStart> start;
  std::vector<const Mirror*> mirrors = {};  // those that keep what the forks above it have decided
  std::optional<Origin> origin = {};        // until its gain is noted
};

// What a worker is given for a shift, and hands back after it.
struct Shift {
  std::vector<Branch> branches;  // those that are open
  Incumbent incumbent;
  double closed_bound = kInfinity;  // on the matchings that it has excluded
  bool depth_first = false;
};

class BranchWorker {
 public:
  // The problem must outlive this.
  BranchWorker(const Problem& problem, const SearchSettings& settings, double root_weight);

  // Works on the branches for about `effort`, or until none is left. A branch that it has begun
  // stays with it for the next shift.
  void work(Shift& shift, double slack, double effort, Team& team);

  // On the branch that it has begun; infinite where there is none.
  double bound() const { return active_ ? branch_.bound : kInfinity; }
  bool is_idle() const { return !active_; }

  double total_work() const { return work_; }

 private:
  // The branch at hand, as a problem of its own.
  struct Active {
    Active(Restriction made, const Problem& whole, const pair_coupled::WarmStart& start,
           const CostSurvey& survey, Team& team);

    Restriction restriction;
    Bounder bounder;
  };

  Branch take_next(Shift& shift);
  void begin(Branch branch, Shift& shift);
  void advance(Shift& shift, double slack);
  void round(Shift& shift);
  void note_gain(double value);
  Branch narrowed(const Pruning& pruning);
  void fork(const Pruning& pruning, Shift& shift);

  const Problem* problem_;
  SearchSettings settings_;
  double root_weight_;
  Team* team_ = nullptr;  // during a shift
  Branch branch_{};
  std::unique_ptr<Active> active_;
  std::optional<Pseudocosts> pseudocosts_;  // for sparse rewards
  double work_ = 0.0;
};

}  // namespace dualmatch
