// Randomised greedy matchings, guided by the pair-coupled relaxation where there is one.
//
// Nodes are decided in a random order that grows along the terms. A state starts at its reduced
// cost, which holds the relaxation's guess at what its undecided neighbours will add; as each of
// them is decided, the true cost replaces the guess. Each draw trusts the relaxation to a random
// degree, and the plain costs for the rest. A matching costs one pass over the rows.
#pragma once

#include <cstddef>
#include <vector>

#include "model/triple_index.hpp"
#include "search/pair_coupled/lp_solver.hpp"
#include "support/random.hpp"

namespace dualmatch {

class Greedy {
 public:
  // On the plain costs alone. The problem must outlive this.
  explicit Greedy(const Problem& problem);
  // Copies what it needs of the relaxation, whose problem must outlive this.
  Greedy(const pair_coupled::LpSolver& relaxation, Deadline& deadline);

  // Each state costs up to `noise` more, at random. The result uses each label at most once, but
  // may break other rules.
  Matching draw(const TripleIndex& triples, double noise, Random& random, Deadline& deadline) const;

  // The number of elements that a draw visits, roughly.
  double work() const { return static_cast<double>(guesses_.size() + (2 * start_.size())); }

 private:
  struct Guess {
    Index state;
    double correction;
  };

  Span<const Guess> guesses_about(Index vertex) const {
    return {guesses_.data() + first_guess_[vertex],
            first_guess_[vertex + 1] - first_guess_[vertex]};
  }

  const Problem* problem_;
  std::vector<double> start_;
  std::vector<std::size_t> first_guess_;  // for each node, then each label
  std::vector<Guess> guesses_;
};

}  // namespace dualmatch
