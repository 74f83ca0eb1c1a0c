// The cost and the checks of a solution of a multi-graph problem.
#pragma once

#include <string>

#include "dualmatch/multi_problem.hpp"
#include "support/sum.hpp"

namespace dualmatch {

// The pairs' costs, infinite where a rule is broken. The clusters must cover all objects, and pass
// check_clusters.
Sum score(const MultiProblem& problem, const Clusters& clusters);

// Checks the lengths and the range of the entries, not the rules. The clusters may cover only the
// first objects. Throws an InputError that names the entry.
void check_clusters(const std::string& name, const Clusters& clusters, const MultiProblem& problem);

// Throws an InputError that names two points of one object in the same cluster, if there are any.
void check_one_point_each(const std::string& name, const Clusters& clusters);

}  // namespace dualmatch
