// The dual of an uncapacitated minimum cost flow problem, solved by LEMON's network simplex:
//
//   maximise  -sum of supply[v] * potential[v]
//   where     potential[head] - potential[tail] <= cost  for each arc, and potential[0] = 0.
//
// Its optimal solutions form a lattice. The simplex ends in a corner of it, where many arcs are
// tight for no reason; we return the midpoint of its greatest and least elements instead, which two
// shortest path searches find. So the answer does not depend on the order of the pivots either.
#pragma once

#include <cstdint>
#include <vector>

#include "dualmatch/types.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

// The supplies add up to 0, each vertex can reach every other, and the costs are not negative. No
// path may cost more than kMaxPathCost.
struct FlowNetwork {
  struct Arc {
    Index tail;
    Index head;
    std::int64_t cost;
  };

  static constexpr std::int64_t kMaxPathCost = std::int64_t{1} << 60;

  std::vector<Index> supply;  // one for each vertex
  std::vector<Arc> arcs;      // in order of their tails
};

// May throw Expired.
std::vector<double> central_potentials(const FlowNetwork& network, Deadline& deadline);

}  // namespace dualmatch
