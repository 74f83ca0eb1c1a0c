// The choice of where a branch forks.
#pragma once

#include <vector>

#include "model/restriction.hpp"
#include "search/pair_coupled/lp_solver.hpp"

namespace dualmatch {

// The open assignment that one branch takes and the other rules out; there must be one. It prefers
// a large but fractional x whose terms' y are far from the products that a matching would give
// them. `weights`, if there are any, take the place of the preference for a large x.
Index choose_branch(const pair_coupled::LpSolver& relaxation, const std::vector<Choice>& choices,
                    const std::vector<double>& weights);

// What the forks at each node and each label have gained, for the x that they moved. In a sparse
// problem most places are fractional only because they have several best matchings.
class Pseudocosts {
 public:
  // The problem must outlive this.
  explicit Pseudocosts(const Problem& problem);

  void note(Index a, double moved, double gain);

  // For each assignment of a restriction of the problem; 1 where nothing is known.
  std::vector<double> weights(const Restriction& restriction) const;

 private:
  struct Record {
    double moved = 0.0;
    double gain = 0.0;
  };

  const Problem* problem_;
  std::vector<Record> records_;  // for each node, then each label
  Record total_;
};

}  // namespace dualmatch
