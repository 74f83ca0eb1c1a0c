// Depth-first enumeration with forward checking, for small problems that the relaxation says little
// about, such as those with many forbidden triples.
//
// Taking a state adds its terms to the states that they still concern, which rules some out. The
// node with the fewest states left comes next. A branch is cut by its cost so far plus each open
// node's cheapest state. A step down costs the terms of one assignment.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "model/triple_index.hpp"
#include "run/incumbent.hpp"
#include "search/cutoff.hpp"

namespace dualmatch {

class Enumeration {
 public:
  // The problem and the deadline must outlive this.
  Enumeration(const Problem& problem, const CostStep& step, Deadline& deadline);

  // Goes on for about `effort` of work(), or to the end.
  void search(double effort, double slack, Incumbent& incumbent);

  bool is_exhausted() const { return path_.empty(); }
  // Once it is exhausted: on every matching but those that were offered to the incumbent.
  double bound() const { return closed_bound_; }
  // The share of the tree that is done, if like branches are of like size.
  double progress() const { return progress_; }
  // A count of the elements visited so far.
  double work() const { return work_; }

 private:
  // A sum, with the sum of its parts' magnitudes, which limits its rounding error.
  struct Amount {
    double value = 0.0;
    double size = 0.0;

    void add(const Amount& other);
  };

  // A node on the path.
  struct Level {
    Index node;
    std::size_t first_choice;  // its untried states are those from here on, the cheapest last
    std::size_t trail;         // its length before any of them
    Amount cost;               // likewise
    double share;              // of the tree, for each of them
    Index taken = -1;
  };

  void descend(const Amount& cost, double share, const Cutoff& cutoff, Incumbent& incumbent);
  void take(Index state);
  void take_back(Level& level);
  void charge(Index state, double cost);
  double lowest(const Amount& amount) const;

  const Problem* problem_;
  CostStep step_;
  Pacer pacer_;
  TripleIndex triples_;
  double error_;              // relative to the size of an amount
  std::vector<Amount> cost_;  // of each state of a node, with those taken; infinite if ruled out
  std::vector<Amount> hope_;  // the least that its terms with open nodes can add
  std::vector<std::pair<Index, Amount>> trail_;  // earlier costs
  std::vector<char> is_taken_;                   // for each state
  std::vector<char> is_open_;                    // for each node
  Index n_required_ = 0;                         // labels that must be used, and are not yet
  std::vector<Level> path_;
  std::vector<Index> choices_;
  double closed_bound_ = kInfinity;
  double progress_ = 0.0;
  double work_ = 0.0;
};

}  // namespace dualmatch
