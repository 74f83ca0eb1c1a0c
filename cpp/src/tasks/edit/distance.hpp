// The edit distance of two graphs, and of many pairs.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "dualmatch/options.hpp"
#include "dualmatch/result.hpp"
#include "tasks/edit/comparison.hpp"

namespace dualmatch::edit {

// As `solve`, with the source's nodes for nodes and the target's for labels. Costs, bounds and
// Options::cutoff are those of edit paths, in the caller's units, and the options have been
// checked. There is always a matching, if at an infinite cost. There is no history. The status is
// kCutoff wherever the bound is finite and above the cutoff, even if the cost is proven too.
Result find_distance(const Comparison& comparison, const Options& options);

// Tables with a row for each source and a column for each target.
struct DistanceTables {
  double* distance;
  double* bound;
  bool is_symmetric;  // the entries below the diagonal are then copies of those above
};

// Options::threads take a pair each, and the time limit is for each. A pair that the counts put
// above the cutoff gets the cost of deleting one graph and inserting the other. `report` hears now
// and then how many entries are done, on the calling thread. Returns false if it was interrupted.
bool find_distances(const std::vector<Graph>& sources, const std::vector<Graph>& targets,
                    const Costs& costs, const Options& options, const DistanceTables& tables,
                    const std::function<void(std::size_t)>& report);

}  // namespace dualmatch::edit
