// Sorting and adding up of repeated terms.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "dualmatch/problem.hpp"
#include "model/deadline.hpp"

namespace dualmatch {

enum class Rounding : bool { kNearest, kDown };

// Puts terms with a < b in lexicographic order, adds up repeats and drops zeros, in linear time.
void merge_pairs(std::vector<PairTerm>& pairs, std::size_t n_assignments, Pacer& pacer,
                 Rounding rounding = Rounding::kNearest);

// The same for terms with a < b < c.
void merge_triples(std::vector<TripleTerm>& triples, Pacer& pacer);

// Grows a vector in steps: the first touch of a gigabyte takes most of a second.
template <class T>
void grow(std::vector<T>& values, std::size_t size, Pacer& pacer) {
  constexpr std::size_t kStep = std::size_t{1} << 16U;
  values.reserve(size);
  while (values.size() < size) {
    const std::size_t step = std::min(kStep, size - values.size());
    values.resize(values.size() + step);
    pacer.advance(step);
  }
}

}  // namespace dualmatch
