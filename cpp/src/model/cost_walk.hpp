// For a survey of several problems at once.
#pragma once

#include "model/survey.hpp"

namespace dualmatch {

// Visits all costs but the offset. Returns false if the visitor has ended the walk.
bool walk_costs(const Problem& problem, const CostVisitor& visit);

}  // namespace dualmatch
