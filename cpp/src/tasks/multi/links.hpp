// A multi-graph problem as its search sees it. The points of all objects have one numbering, and a
// link is an assignment of any pair: it is taken when its two points share a cluster.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "dualmatch/multi_problem.hpp"
#include "model/survey.hpp"
#include "model/triple_index.hpp"

namespace dualmatch::multi {

// For each point, the lowest point of its cluster.
using Partition = std::vector<Index>;

// For each point the next of its cluster, or -1.
std::vector<Index> chain_members(const Partition& partition);

// A pair of objects, as one of them sees it.
struct Neighbour {
  const Problem* problem;
  Index pair;
  Index object;       // the other one
  Index first_node;   // the point that is the problem's node 0
  Index first_label;  // likewise
  Index first_link;   // the number of its assignment 0 among all links

  Index node_point(Index a) const { return first_node + problem->node(a); }
  Index label_point(Index a) const { return first_label + problem->label(a); }
  bool is_taken(Index a, const Partition& partition) const {
    return partition[node_point(a)] == partition[label_point(a)];
  }

  // Calls visit(assignment, other point) for the links of a point of this side.
  template <class Visit>
  void for_each_link(Index point, const Visit& visit) const {
    if (point < first_label) {
      const Index end = problem->first_assignment(point - first_node + 1);
      for (Index a = problem->first_assignment(point - first_node); a < end; ++a) {
        visit(a, label_point(a));
      }
    } else {
      for (const Index a : problem->assignments_of_label(point - first_label)) {
        visit(a, node_point(a));
      }
    }
  }
};

// The links that some points may take, each point's side by side in memory.
struct Arcs {
  struct Arc {
    Index other;  // point
    Index link;
    double cost;
  };

  std::vector<std::size_t> first = {0};  // for each of the points, and one more
  std::vector<Arc> arcs;
  std::vector<Index> pair;  // for each arc
};

// A pair problem that the search has put together, in the search's costs.
struct Subproblem {
  explicit Subproblem(ProblemData data);

  Problem problem;
  CostSurvey survey;  // only what the heuristics read
};

CostSurvey survey_costs(const MultiProblem& problem, Deadline& deadline);

class Links {
 public:
  // In the search's costs.
  static constexpr double kPenalty = 1e4;
  static constexpr double kLeastGain = 1e-9;

  // The problem must outlive this.
  Links(const MultiProblem& problem, const CostSurvey& survey, Deadline& deadline);

  Index n_objects() const { return static_cast<Index>(neighbours_.size()); }
  Index n_points() const { return first_point_.back(); }
  Index n_links() const { return n_links_; }
  Index first_point(Index object) const { return first_point_[object]; }
  Index object_of(Index point) const { return object_of_[point]; }
  const std::vector<Neighbour>& neighbours(Index object) const { return neighbours_[object]; }
  const Neighbour& pair(Index number) const { return pairs_[number]; }
  const Arcs& arcs() const { return arcs_; }
  const TripleIndex& triples(const Neighbour& pair) const { return triples_[pair.pair]; }

  // Whether every two objects have a problem.
  bool is_complete() const { return is_complete_; }
  bool has_terms() const { return has_terms_; }
  bool has_triples() const { return has_triples_; }

  // The number of points, links and terms.
  double size() const { return size_; }

  // The search's costs are scaled so that the highest ordinary ones are near 1, and a broken rule
  // counts as kPenalty.
  double scaled(double cost) const { return limited(scale_ * cost); }
  double scale() const { return scale_; }
  static double limited(double cost) { return std::min(std::max(cost, -kPenalty), kPenalty); }

  // What a link adds to the cost of its points being unmatched, without its terms.
  double cost(const Problem& problem, Index a) const {
    return scaled(problem.unary(a)) - scaled(problem.unassigned(problem.node(a))) -
           scaled(problem.unused(problem.label(a)));
  }

  // The same with the pair terms that it has with the links that are taken.
  double cost(const Neighbour& pair, Index a, const Partition& partition) const;

  // The clusters may cover only the first objects. A point stays alone if it has no cluster, or
  // one with two points that may not share it.
  Partition partition(const Clusters& clusters) const;

 private:
  void list_arcs(Pacer& pacer);
  bool may_share(const std::vector<Index>& points) const;

  std::vector<Index> first_point_;
  std::vector<Index> object_of_;
  std::vector<std::vector<Neighbour>> neighbours_;
  std::vector<Neighbour> pairs_;  // as the first object sees them
  std::vector<TripleIndex> triples_;
  Arcs arcs_;
  Index n_links_ = 0;
  bool is_complete_;
  bool has_terms_ = false;
  bool has_triples_ = false;
  double size_ = 0.0;
  double scale_;
};

}  // namespace dualmatch::multi
