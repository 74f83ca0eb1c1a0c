// The exact search behind method "auto", one short step at a time.
//
// A search raises its problem's bound and improves its matching in turns. When pruning has ruled
// out enough, or the problem falls into independent parts, searches of the smaller problems take
// over. When the bound stalls before that, branch and bound does.
#pragma once

#include <optional>
#include <vector>

#include "search/exploration.hpp"
#include "search/parts.hpp"
#include "search/tree/tree.hpp"

namespace dualmatch {

class Search {
 public:
  // Every node and label of the problem has an assignment. It and the deadline must outlive this.
  Search(const Problem& problem, const std::optional<Matching>& matching,
         pair_coupled::WarmStart start, const SearchSettings& settings, Deadline& deadline);

  // An improvement of `slack` or less is not wanted. It must not fall from one step to the next.
  // Returns the work done.
  double step(double slack, Team& team);

  const Incumbent& incumbent() const { return incumbent_; }

  // Valid after every step; infinite where there is no matching.
  double bound() const { return bound_; }

  // Whether no wanted improvement is left.
  bool is_closed() const { return is_closed_; }

 private:
  void begin(Team& team);
  void relax(Team& team);
  void advance(Team& team);
  void branch(Team& team);
  void step_parts(Team& team);
  Pruning prune(Team& team);
  void shrink(const Pruning& pruning);
  void plant_tree(Pruning pruning);
  void hand_over(std::vector<Restriction> restrictions, double offset,
                 const pair_coupled::WarmStart& start);
  void release_workspace();
  void raise_bound(double bound);
  Cutoff cutoff() const { return {incumbent_.cost(), slack_, settings_.scale.granule}; }

  const Problem* problem_;
  SearchSettings settings_;
  Deadline* deadline_;
  Random random_;
  Incumbent incumbent_;
  double slack_ = 0.0;
  double work_ = 0.0;  // of this step
  double bound_ = -kInfinity;
  double pruned_bound_ = kInfinity;  // on the matchings that the tree or the parts leave out
  bool is_closed_ = false;

  pair_coupled::WarmStart start_;  // until the first step

  // The workspace, while it works on the problem itself.
  std::optional<Subproblem> root_;
  std::optional<Exploration> exploration_;
  std::optional<Tree> tree_;

  std::optional<Parts> parts_;
};

}  // namespace dualmatch
