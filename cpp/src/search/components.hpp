// Splitting a problem into parts that share no label and no term.
#pragma once

#include <vector>

#include "model/restriction.hpp"

namespace dualmatch {

// Nothing where the problem is connected. Each part costs a pass over the assignments, so many
// components are gathered into a few parts, which split again. Every node and label must have an
// assignment.
std::vector<Restriction> split(const Problem& problem, Deadline& deadline);

}  // namespace dualmatch
