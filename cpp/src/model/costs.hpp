// Facts about a problem's costs.
#pragma once

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"
#include "support/sum.hpp"

namespace dualmatch {

// The terms that a matching pays, infinite where it breaks a rule. Its entries must be in range.
// They are added to `sum`.
Sum score(const Problem& problem, const Matching& matching, Sum sum = {});

// The mean magnitude of the pair terms that a matching pays; infinite where it pays none.
double mean_pair_cost(const Problem& problem, const Matching& matching);

// A bound for the price of one pass over the terms: each node takes its cheapest choice, with the
// best that every later node could add to it.
double simple_bound(const Problem& problem, Deadline& deadline);

}  // namespace dualmatch
