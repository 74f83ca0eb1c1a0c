// Ways to improve the matching across a cut, from cheap to dear.
#pragma once

#include <cstdint>

#include "support/random.hpp"
#include "tasks/multi/links.hpp"

namespace dualmatch::multi {

// A problem without terms is solved exactly by each.
enum class Effort : std::uint8_t {
  kDescend,  // local search, and linear assignments on the costs that the matching gives
  kExplore,  // also from other starts, and with kicks
  kSolve,    // the exact search, for as long as it is quick
};

struct Rematched {
  Matching matching;
  bool has_gained = false;  // if not, the matching is the start
  double work = 0.0;
};

Rematched rematch(const Subproblem& subproblem, const Matching& start, Effort effort,
                  Random& random, Deadline& deadline);

}  // namespace dualmatch::multi
