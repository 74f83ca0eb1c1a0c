// The pair problem between a group of objects and the others, within a region.
//
// Each cluster is cut in two: its points in the group are a node, and its other points a label.
// Their assignment takes all links between them, so it is listed only if none is missing. Its cost
// and its terms are the sums of theirs. Building it costs one pass over the links across the cut;
// an assignment's terms are added up when they are first asked for, and most never are.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "tasks/multi/region.hpp"

namespace dualmatch::multi {

class Cut {
 public:
  struct Term {
    Index partner;
    double cost;
  };

  // The links and the deadline must outlive this.
  Cut(const Links& links, Deadline& deadline);

  // No object of the group is absent. Nothing else may change the region until this is built anew.
  void build(Region& region, const std::vector<Index>& group);

  // As in Problem. Every node and label has an assignment, and staying unmatched costs nothing.
  Index n_nodes() const { return static_cast<Index>(first_assignment_.size()) - 1; }
  Index n_labels() const { return static_cast<Index>(cluster_of_label_.size()); }
  Index n_assignments() const { return static_cast<Index>(assignments_.size()); }
  Index first_assignment(Index node) const { return first_assignment_[node]; }
  Index node(Index a) const { return assignments_[a].node; }
  Index label(Index a) const { return assignments_[a].label; }
  Index find(Index node, Index label) const {
    const Index first = first_assignment_[node];
    const Index count = first_assignment_[node + 1] - first;
    if (count == n_labels()) return first + label;
    const auto begin = assignments_.begin() + first;
    const auto found = std::partition_point(
        begin, begin + count, [label](const Assignment& a) { return a.label < label; });
    const bool is_listed = found != begin + count && found->label == label;
    return is_listed ? first + static_cast<Index>(found - begin) : kNoAssignment;
  }
  const std::vector<double>& unary() const { return unary_; }

  // An assignment's pair terms, in any order. The next call may move them.
  Span<const Term> terms(Index a) {
    if (rows_[a].first > rows_[a].second) add_up_terms(a, kNoAssignment);
    return {terms_.data() + rows_[a].first, rows_[a].second - rows_[a].first};
  }

  // For each node its assignment in the region, or kNoAssignment.
  const std::vector<Index>& taken() const { return taken_; }
  Matching matching() const;

  // With all pair and triple terms.
  Subproblem write_out();

  // The same, but the assignments that are taken now earn nothing.
  Subproblem write_out_others();

  // With costs that say how far an assignment agrees with a matching of each pair, and no terms.
  Subproblem write_out(const std::vector<Matching>& guide);

  // Regroups the region.
  void apply(const Matching& matching);

  // All that has been done so far.
  double work() const { return work_; }

 private:
  // The points of one cluster that are in the group.
  struct Part {
    Index begin;  // in members_
    Index end;
    Index node;  // -1 if it has no assignment
  };

  // The links between a part and a cluster. It is an assignment unless some are missing.
  struct Bundle {
    Index cluster;
    Index count;
    Index last;  // in chain_
    Index assignment;
    double cost;
  };

  struct Chained {
    Index arc;
    Index previous;  // of its bundle, or -1
  };

  // The pair terms of one link.
  struct Source {
    const Neighbour* pair;
    Span<const Index> partners;
    const double* costs;
  };

  void clear();
  void count_needs(const std::vector<Index>& group);
  void bundle_links(const Part& part);
  void list_assignments(Part& part, std::size_t first_bundle);
  void add_up_terms(Index a, Index above);
  void add_triples(Index a, ProblemData& data);
  ProblemData linear_part() const;
  ProblemData all_terms();

  // Calls visit(pair, assignment of its problem) for each link of an assignment.
  template <class Visit>
  void for_each_link(Index a, const Visit& visit) const;

  const Links* links_;
  Region* region_ = nullptr;
  Pacer pacer_;
  double work_ = 0.0;

  std::vector<std::pair<Index, Index>> members_;  // of the group: (cluster, place), ascending
  std::vector<Part> parts_;
  std::vector<Index> cluster_of_label_;
  std::vector<Index> first_assignment_;
  std::vector<Assignment> assignments_;
  std::vector<double> unary_;
  std::vector<Index> taken_;
  std::vector<std::pair<std::size_t, std::size_t>> rows_;  // in terms_; reversed until it is known
  std::vector<Term> terms_;
  std::size_t n_terms_ = 0;  // that are in use

  std::vector<Bundle> bundles_;  // the first stands for links that are forbidden
  std::vector<Chained> chain_;
  std::vector<Index> bundle_of_link_;  // valid for the region's links across the cut
  std::vector<Index> bundle_of_assignment_;

  // What building needs.
  bool has_inner_links_ = false;
  std::vector<char> is_in_group_;    // for each object
  std::vector<Index> need_row_;      // for each object of the group its row in needs_, or -1
  std::vector<Index> needs_;         // the links that its point must have to each cluster
  std::vector<std::size_t> needed_;  // the entries of that which are not 0
  std::vector<Index> label_;         // for each cluster
  std::vector<Index> bundle_;        // for each cluster, the last one
  std::vector<std::pair<Index, Index>> allowed_;
  std::vector<double> sums_;  // for each bundle; 0 between calls
  std::vector<Source> sources_;
  std::vector<Index> touched_;
};

}  // namespace dualmatch::multi
