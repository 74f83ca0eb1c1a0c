// Simulated annealing by swaps, with no table. Most swaps that are tried put a row next to one of
// its neighbours. Each row's gain is kept, so a swap is given up as soon as it has lost too many
// links: its time follows what the two rows lack, and their degrees at worst.
#pragma once

#include <vector>

#include "matrix/network/network.hpp"
#include "support/deadline.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {

struct Annealing {
  double heat;  // the first temperature, in units of a typical term; 0 gives a descent
  double work;  // in about nanoseconds
  // The rows that propose swaps; all, where this is empty.
  std::vector<Index> rows;
};

// Takes a permutation of finite cost and returns another, after the work or when time is up.
Permutation anneal(const Network& network, Permutation start, const Annealing& plan, Random& random,
                   Deadline& deadline);

}  // namespace dualmatch::matrix
