// The single moves from a matching of two matrices: a node takes another label or none, and that
// label's node takes the old one or none. Pricing all moves of a node is linear in the two sides.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "model/matrix_rows.hpp"

namespace dualmatch::ranking {

class Swaps {
 public:
  struct Move {
    double price;
    Index node;
    Index label;
    Index refuge;  // the new label of the node that held that one
  };

  // The problem, the matching and the deadline must outlive this.
  Swaps(const MatrixProblem& problem, const Matching& centre, Deadline& deadline);

  // The cheapest move of this node whose new pairs are allowed, if there is one.
  std::optional<Move> best_move(Index node,
                                const std::function<bool(Index node, Index label)>& allows);

  Matching after(const Move& move) const;

 private:
  double entry_of_b(Index row, Index column) const;
  double alone(Index node, Index label) const;
  double between(Index node, Index label, Index other, Index others_label) const;
  std::vector<double> gather(const BothWays& near, const BothWays& far, Index member,
                             const std::vector<Index>& partner);

  const MatrixProblem* problem_;
  const Matching* centre_;
  Pacer pacer_;
  BothWays a_;
  BothWays b_;
  std::vector<Index> holder_;  // for each label its node, or -1
  std::vector<double> own_;    // what each node pays
};

}  // namespace dualmatch::ranking
