// Fusion of two solutions. The points that their clusters tie together form independent sets, each
// of which can be grouped as in either. That leaves a binary problem, which the fusion of two
// matchings searches. It costs one pass over the points, and the terms of the links that differ.
#pragma once

#include "tasks/multi/links.hpp"

namespace dualmatch::multi {

struct Fused {
  double gain = 0.0;  // over `solution`, in the search's costs; 0 if it is only rounding
  double work = 0.0;
};

// Takes into `solution` the parts of `other` that do not raise its cost.
Fused fuse(const Links& links, Partition& solution, const Partition& other, Deadline& deadline);

}  // namespace dualmatch::multi
