// The linear assignment problem on a problem's allowed pairs, by shortest augmenting paths.
//
// Its dual is: maximise the sum of all prices, where a node's and a label's price add up to at most
// their assignment's cost, and each price is at most the cost of staying unmatched. One search
// costs O(A log n); a solve that starts from the prices of a similar one needs few of them.
#pragma once

#include <utility>
#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

class LinearAssignment {
 public:
  // The problem must outlive this.
  explicit LinearAssignment(const Problem& problem);

  // Minimises `costs`, one for each assignment, plus the problem's unassigned and unused costs.
  // Infinity forbids. Returns false where there is no matching; may throw Expired.
  bool solve(const double* costs, Deadline& deadline);

  // The same with the unary costs.
  bool solve_unary(Deadline& deadline);

  // The same with other costs for nodes and labels that stay unmatched.
  bool solve(const double* costs, const double* unassigned, const double* unused,
             Deadline& deadline);

  // The next solve starts from these, one for each label, instead of the last solve's.
  void start_from(const double* label_prices) {
    labels_.price.assign(label_prices, label_prices + problem_->n_labels());
    warm_ = true;
  }

  // The rest describes the last solve, which must have returned true.
  Matching matching() const;
  Index assignment_of_node(Index node) const { return nodes_.taken[node]; }
  double node_price(Index node) const { return nodes_.price[node]; }
  double label_price(Index label) const { return labels_.price[label]; }

  // The optimum without the problem's offset, less a margin for rounding. A matching costs at least
  // this plus its reduced costs: cost - node_price - label_price for each assignment, and
  // unassigned - node_price or unused - label_price for what is unmatched.
  double bound() const { return bound_; }

 private:
  struct Arc {
    Index other;  // the vertex on the other side
    Index assignment;
  };

  // The nodes or the labels; the algorithm is the same from either.
  struct Vertices {
    std::vector<Index> first_arc;
    std::vector<Arc> arcs;
    std::vector<double> unmatched_cost;
    std::vector<double> price;
    std::vector<Index> taken;  // its assignment, or kNoAssignment
    std::vector<Index> mate;   // its vertex on the other side, or -1
  };

  void list_node_arcs(Pacer& pacer);
  void list_label_arcs(Pacer& pacer);
  void match_tight_arcs(const double* costs, Pacer& pacer);
  bool settle(Vertices& near, Vertices& far, const double* costs, Pacer& pacer);
  bool augment(Index root, Vertices& near, Vertices& far, const double* costs, Pacer& pacer);
  void certify(const double* costs);

  const Problem* problem_;
  Vertices nodes_;
  Vertices labels_;
  bool warm_ = false;
  double bound_ = -kInfinity;

  // One search's state, indexed by the far side's vertices.
  std::vector<double> distance_;
  std::vector<Arc> parent_;
  std::vector<Index> reached_;
  std::vector<std::pair<double, Index>> heap_;
};

}  // namespace dualmatch
