// Sorting and adding up of repeated terms.
#pragma once

#include <cstddef>
#include <vector>

#include "dualmatch/problem.hpp"

namespace dualmatch {

// Puts terms with a < b in lexicographic order, adds up repeats and drops zeros, in linear time.
// Returns the total rounding error of the sums.
double merge_pairs(std::vector<PairTerm>& pairs, std::size_t n_assignments);

// The same for terms with a < b < c.
double merge_triples(std::vector<TripleTerm>& triples);

}  // namespace dualmatch
