// Simulated annealing by swaps, for problems too large for a table with an entry for each row and
// column. A swap's cost comes from the two rows and two columns that it moves, in time in
// proportion to their entries. Most swaps that are tried put a row next to one of its neighbours.
#pragma once

#include "matrix/form.hpp"
#include "support/deadline.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {

// Takes a permutation of finite cost and returns another, after about `work` nanoseconds or when
// time is up. `heat` is the first temperature, in units of a typical term; 0 gives a descent.
Permutation anneal(const FactoredForm& form, Permutation start, double heat, double work,
                   Random& random, Deadline& deadline);

}  // namespace dualmatch::matrix
