// Which terms of the full edges are worth a place in the program.
//
// A term is far if its reduced cost r, at the start's node multipliers, is above the start's range.
// It stays out, and each of its two node rows gets a floor at most r / 2 below the start. At any
// multipliers, the term's reduced cost is then at least their two heights above their floors. So a
// matching that pays it pays no less than if both rows were slack, and the bound stays valid.
#pragma once

#include <vector>

#include "search/pair_coupled/warm_start.hpp"

namespace dualmatch::pair_coupled {

class Sieve {
 public:
  // A full edge, as one of its nodes sees it. Multipliers are listed by position().
  struct EdgeEnd {
    Index other;
    double* own;
    const double* theirs;
    double range;  // finite
  };

  // The edges ascend. Those that were not full at the start lose no term.
  Sieve(const Problem& problem, const std::vector<Edge>& edges, const WarmStart& start,
        Pacer& pacer);

  // In ascending order of the other node.
  const std::vector<EdgeEnd>& sides(Index node) const { return sides_[node]; }

  // A state's place among its node's assignments and "no label".
  static Index position(const Problem& problem, Index node, Index state);

  // Of a row, from its multiplier at the start and the least reduced cost of its far terms.
  static double floor(double multiplier, double nearest_far);

 private:
  std::vector<double> multipliers_;
  std::vector<std::vector<EdgeEnd>> sides_;
};

}  // namespace dualmatch::pair_coupled
