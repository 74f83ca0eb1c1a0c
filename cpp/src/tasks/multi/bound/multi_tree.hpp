// Branch and bound on the assignments of all pairs, for problems that are small or nearly proven.
//
// One relaxation serves every branch, and goes on from wherever the last one left it. Taken
// assignments join points into clusters, which decides the other assignments between those points.
// So a branch with nothing open is a solution, even where no cut sees a broken cycle.
#pragma once

#include <optional>
#include <vector>

#include "search/cutoff.hpp"
#include "tasks/multi/bound/joint_relaxation.hpp"
#include "tasks/multi/bound/relaxed_pair.hpp"

namespace dualmatch::multi_bound {

class MultiTree {
 public:
  // The graph must have all pairs of the problem, and the relaxation these models. All must outlive
  // this. `bound` holds for the whole problem.
  MultiTree(const MultiProblem& problem, const PairGraph& graph, const RelaxedPairs& models,
            JointRelaxation& relaxation, double bound);

  // One epoch of one branch. Returns the work done.
  double step(const Cutoff& cutoff, Team& team);

  double bound() const;
  bool is_exhausted() const { return !active_ && open_.empty(); }

  // The solution at which the last step has ended, if it has.
  const std::optional<Clusters>& leaf() const { return leaf_; }

 private:
  struct Branch {
    double bound;
    std::vector<Choice> choices;  // for each of the graph's assignments
  };

  static bool is_later(const Branch& a, const Branch& b) { return a.bound > b.bound; }

  double begin(const Cutoff& cutoff, Team& team);
  bool close_clusters(std::vector<Choice>& choices) const;
  void rule_out_rivals(std::vector<Choice>& choices) const;
  bool closes(double bound, const Cutoff& cutoff);
  void fork(Branch branch, const Cutoff& cutoff, Team& team);
  void add(Branch branch);

  const MultiProblem* problem_;
  const PairGraph* graph_;
  const RelaxedPairs* models_;
  JointRelaxation* relaxation_;
  std::vector<Branch> open_;  // a heap
  std::optional<Branch> active_;
  double closed_bound_ = kInfinity;
  std::optional<Clusters> leaf_;
};

}  // namespace dualmatch::multi_bound
