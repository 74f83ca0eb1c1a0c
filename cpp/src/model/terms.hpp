// Sorting and adding up of repeated terms.
#pragma once

#include <cstddef>
#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

enum class Rounding : bool { kNearest, kDown };

// Puts terms with a < b in lexicographic order, adds up repeats and drops zeros, in linear time.
void merge_pairs(std::vector<PairTerm>& pairs, std::size_t n_assignments, Pacer& pacer,
                 Rounding rounding = Rounding::kNearest);

// The same for terms with a < b < c.
void merge_triples(std::vector<TripleTerm>& triples, Pacer& pacer);

}  // namespace dualmatch
