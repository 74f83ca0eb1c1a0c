// A Run knows a solution as one vector over the points of all objects, with the clusters numbered
// as MultiResult has them.
#pragma once

#include "dualmatch/multi_problem.hpp"

namespace dualmatch::multi {

// From any numbers.
Matching renumber(Matching flat);

// The points of objects that the clusters do not cover are alone.
Matching flatten(const MultiProblem& problem, const Clusters& clusters);

Clusters unflatten(const MultiProblem& problem, const Matching& flat);

}  // namespace dualmatch::multi
