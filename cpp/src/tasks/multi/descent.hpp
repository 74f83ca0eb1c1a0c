// The cheapest way to improve the matching across a cut: local search that reads only the terms of
// the assignments that it takes. It does not see triple terms.
//
// A move gives a node another label or none, and a node that so loses its label takes the best free
// one. Moves are priced by what each assignment would add, with a guess at the term between the two
// new ones. A move that seems to gain is made, and taken back unless it does.
#pragma once

#include <vector>

#include "tasks/multi/cut.hpp"

namespace dualmatch::multi {

class Descent {
 public:
  // Starts from the cut's matching, and says whether matching() differs from it.
  bool run(Cut& cut);

  const Matching& matching() const { return labels_; }

  // All that has been done so far.
  double work() const { return work_; }

 private:
  bool improve(Index node);
  double guess(Index a) const;
  bool try_move(Index node, Index a);
  Index best_free(Index node) const;
  double set(Index node, Index a);

  Cut* cut_ = nullptr;
  std::vector<double> field_;  // for each assignment, what it adds to those that are taken
  std::vector<Index> taken_;   // for each node
  Matching labels_;
  std::vector<Index> holder_;  // for each label its node, or -1
  std::vector<double> bond_;   // for each node, its term with the one that is being moved
  double work_ = 0.0;
};

}  // namespace dualmatch::multi
