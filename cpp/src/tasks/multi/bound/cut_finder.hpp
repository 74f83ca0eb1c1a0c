// Finds cycle cuts that a fractional point breaks.
//
// For a point b and another object it tries a sample of third objects, and keeps the best cut. With
// S given, the best T has the points t with x(b,t) > x(S,t), and the other way round; a few such
// turns from several starts stand in for a minimum cut.
#pragma once

#include <vector>

#include "support/random.hpp"
#include "support/team.hpp"
#include "tasks/multi/bound/cycle_cuts.hpp"

namespace dualmatch::multi_bound {

struct FoundCuts {
  std::vector<CutList> lists;
  double work = 0.0;
};

// `x` has an entry for each of the graph's assignments. None of the cuts is known yet.
FoundCuts find_cuts(const PairGraph& graph, const std::vector<float>& x, const CycleCuts& known,
                    Random& random, Team& team);

}  // namespace dualmatch::multi_bound
