// Which terms of the full edges are worth a place in the program.
//
// A term is far if its reduced cost r, at the start's multipliers of its own rows, is above the
// start's range. It stays out, and each of those two rows gets a floor at most r / 2 below the
// start. At any multipliers, the term's reduced cost is then at least their two heights above their
// floors. So a matching that pays it pays no less than if both rows were slack, and the bound stays
// valid.
#pragma once

#include <limits>
#include <vector>

#include "search/pair_coupled/warm_start.hpp"

namespace dualmatch::pair_coupled {

class Sieve {
 public:
  static constexpr double kWidestRange = std::numeric_limits<double>::max();

  // A full edge, as one of its vertices sees it. Multipliers are listed by position().
  struct EdgeEnd {
    Index other;
    double* own;
    const double* theirs;
    double range;  // finite
  };

  // The edges ascend.
  Sieve(const Problem& problem, const std::vector<Edge>& edges, const WarmStart& start,
        Pacer& pacer);

  // In ascending order of the other vertex.
  Span<const EdgeEnd> sides(Index vertex) const {
    if (sides_.empty()) return {};
    return {sides_[vertex].data(), sides_[vertex].size()};
  }

  // A state's place among its vertex's assignments, which are followed by its being alone.
  Index position(Index vertex, Index state) const;

  // Of a row, from its multiplier at the start and the least reduced cost of its far terms.
  static double floor(double multiplier, double nearest_far);

 private:
  const Problem* problem_;
  std::vector<Index> rank_;  // each assignment's among those of its label
  std::vector<double> multipliers_;
  std::vector<std::vector<EdgeEnd>> sides_;
};

}  // namespace dualmatch::pair_coupled
