// A random walk whose moves carry a whole chain or subtree, for problems with sparse rewards.
//
// There a single node cannot move without losing its terms, and local search is stuck at once. A
// move takes one assignment, and then, breadth first, those that the ones taken have terms with. A
// node that loses its label gets the one that was freed. Of these steps the best first few are
// kept, by Metropolis' rule. The relaxation says where to start and which way to grow. A step costs
// the terms of four assignments.
#pragma once

#include <cstddef>
#include <vector>

#include "run/incumbent.hpp"
#include "search/pair_coupled/lp_solver.hpp"
#include "support/random.hpp"

namespace dualmatch {

class ChainSearch {
 public:
  // The problem has sparse rewards. It and the deadline must outlive this.
  ChainSearch(const Problem& problem, const CostSurvey& survey, Deadline& deadline);

  // Copies what it needs of the relaxation. Call it before the first search.
  void follow(const pair_coupled::LpSolver& relaxation);

  // Walks on for about `effort`, and returns the work done. The incumbent has a matching.
  double search(double effort, Random& random, Incumbent& incumbent);

 private:
  struct Change {
    Index node;
    Index before;
  };

  double temperature() const;
  void reset(const Matching& matching);
  Index draw_seed(Random& random) const;
  void move(Index seed, double allowance, Random& random);
  Index next_link(Index a, Random& random);
  bool force(Index a);
  Index refuge(Index node, Index freed_label);
  double price(Index node, Index a);
  void change(Index node, Index a);
  void place(Index node, Index a);
  Index find(Index node, Index label) const;
  Matching matching() const;

  const Problem* problem_;
  Pacer pacer_;
  double typical_;
  std::vector<double> aversion_;  // the relaxation's, to each assignment
  std::vector<Index> seeds_;      // assignments, each as often as the relaxation uses it

  std::vector<Index> taken_;    // for each node its assignment, or kNoAssignment
  std::vector<Index> holder_;   // for each label its node, or -1
  std::vector<char> is_taken_;  // for each assignment
  double cost_ = kInfinity;
  double age_ = 0.0;               // all its work
  double known_cost_ = kInfinity;  // the incumbent's, when it was last seen

  // The move at hand.
  std::vector<Index> chain_;
  std::vector<char> is_locked_;  // for each node, then each label
  std::vector<Change> journal_;
  double work_ = 0.0;
};

}  // namespace dualmatch
