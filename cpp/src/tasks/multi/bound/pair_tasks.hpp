// Work that is done for each of many pairs.
#pragma once

#include <cstddef>

#include "model/states.hpp"
#include "support/team.hpp"

namespace dualmatch::multi_bound {

// Its states and terms.
inline double count_elements(const Problem& problem) {
  return static_cast<double>(count_states(problem) + problem.n_pairs() + problem.triples().size());
}

// Calls visit(p, team) for each p below `count`, with a team of one thread unless there is one p.
template <class Visit>
void for_each_pair(std::size_t count, Team& team, const Visit& visit) {
  if (count == 1) return visit(0, team);
  team.for_each(count, [&](std::size_t p) {
    team.deadline().check();
    Team alone(1, team.deadline());
    visit(p, alone);
  });
}

}  // namespace dualmatch::multi_bound
