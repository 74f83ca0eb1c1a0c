// A bound on the edit distance from the counts of labels and the sorted degrees. It takes one pass
// over them, and settles most pairs of a search with a low threshold.
#pragma once

#include "tasks/edit/graph.hpp"

namespace dualmatch::edit {

// In the units of the costs.
double bound_by_counts(const Graph& source, const Graph& target, const Costs& costs);

}  // namespace dualmatch::edit
