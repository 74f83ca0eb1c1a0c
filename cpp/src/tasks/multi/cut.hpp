// The pair problem between a group of objects and the others, within a region.
//
// Each cluster is cut in two: its points in the group are a node, and its other points a label.
// Their assignment takes all links between them, so it is listed only if none is missing. Its cost
// and its terms are the sums of theirs. Building it costs the links and terms across the cut.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "tasks/multi/region.hpp"

namespace dualmatch::multi {

class Cut {
 public:
  // The links and the deadline must outlive this.
  Cut(const Links& links, Deadline& deadline);

  // No object of the group is absent. With a guide, which has a matching for each pair, the costs
  // say how far an assignment agrees with it, and there are no terms. Returns the work done.
  double build(const Region& region, const std::vector<Index>& group,
               const std::vector<Matching>* guide = nullptr);

  // Unset if nothing can be matched. Every node and label of it has an assignment.
  const std::optional<Subproblem>& subproblem() const { return subproblem_; }

  // As the region has it.
  const Matching& matching() const { return matching_; }

  // Regroups the region that this was built from.
  void apply(const Matching& matching, Region& region) const;

 private:
  struct Link {
    const Neighbour* pair;
    Index a;
    Index target;  // the cluster of its other point, and then its assignment here
  };

  // The points of one cluster that are in the group.
  struct Part {
    Index begin;  // in members_
    Index end;
    Index node;  // -1 if it has no assignment
  };

  void count_needs(const Region& region, const std::vector<Index>& group);
  void add_part(const Region& region, Part& part, ProblemData& data);
  void add_costs(const Region& region, ProblemData& data);
  void add_triples(const Region& region, const Link& link, ProblemData& data) const;
  void add_votes(const std::vector<Matching>& guide, ProblemData& data) const;
  Index& assignment_of(const Link& link) { return assignment_[link.pair->first_link + link.a]; }

  const Links* links_;
  Pacer pacer_;
  std::optional<Subproblem> subproblem_;
  Matching matching_;
  std::vector<std::pair<Index, Index>> members_;  // (cluster, point) for the group, ascending
  std::vector<Part> parts_;
  std::vector<Index> cluster_of_label_;
  double work_ = 0.0;

  // What building needs.
  std::vector<char> is_in_group_;  // for each object
  std::vector<Index> need_row_;    // for each object of the group its row in needs_, or -1
  std::vector<Index> needs_;       // the links that its point must have to each cluster
  std::vector<Index> label_;       // for each cluster
  std::vector<Index> count_;       // for each cluster, of one part's links
  std::vector<Index> touched_;
  std::vector<Link> of_part_;
  std::vector<Link> crossing_;     // in order of their assignments here
  std::vector<Index> assignment_;  // for each link of the problem, or kNoAssignment
};

}  // namespace dualmatch::multi
