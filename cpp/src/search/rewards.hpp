// The problems that matching two sparse graphs gives, for which some searches are made.
#pragma once

#include <algorithm>
#include <cstddef>

#include "dualmatch/problem.hpp"

namespace dualmatch {

// Whether there are pair terms, few for each assignment and all of them rewards, and no label must
// be used. `spare` terms do not count.
inline bool has_sparse_rewards(const Problem& problem, std::size_t spare = 0) {
  constexpr std::size_t kMostTermsForAssignment = 8;
  if (problem.n_pairs() == 0 || !problem.triples().empty() ||
      problem.n_pairs() > spare + (kMostTermsForAssignment * problem.n_assignments())) {
    return false;
  }
  for (Index label = 0; label < problem.n_labels(); ++label) {
    if (problem.unused(label) == kInfinity) return false;
  }
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    const auto costs = problem.partner_costs(a);
    if (std::any_of(costs.begin(), costs.end(), [](double c) { return c > 0.0; })) return false;
  }
  return true;
}

}  // namespace dualmatch
