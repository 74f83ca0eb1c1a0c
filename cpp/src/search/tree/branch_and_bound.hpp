// Branch and bound on the pair-coupled relaxation.
//
// The branch with the least bound goes first, until the open branches fill their memory; then the
// deepest does. Threads work in shifts of counted effort and meet after each, so the outcome
// depends on their number but not on their speed.
#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <vector>

#include "search/tree/branch_worker.hpp"

namespace dualmatch {

class BranchAndBound {
 public:
  // The problem and the deadline must outlive this.
  BranchAndBound(const Problem& problem, Branch root, const SearchSettings& settings,
                 Deadline& deadline);

  // One shift of each thread. Returns the work done.
  double step(double slack, Incumbent& incumbent, Team& team);

  // On every matching but those that were offered to the incumbent.
  double bound() const;

  bool is_exhausted() const;

 private:
  void add(Branch branch);
  Branch remove_best();
  std::vector<Shift> deal(const Incumbent& incumbent);
  void collect(std::vector<Shift> shifts, Incumbent& incumbent);
  double total_work() const;

  const Problem* problem_;
  SearchSettings settings_;
  Deadline* deadline_;
  std::multimap<double, Branch> open_;  // by bound
  double bytes_ = 0.0;
  double closed_bound_ = kInfinity;
  std::deque<BranchWorker> workers_;
  std::vector<std::vector<Branch>> dives_;  // each worker's stack while memory is short
  double root_weight_;
  double effort_;
};

}  // namespace dualmatch
