// Chooses the parts of a permutation that are worth aligning anew.
#pragma once

#include "matrix/network/network.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {

// The permutation with -1 for the places that keep no link, and for regions around some of those
// that lose one. A region grows along the links of both graphs, so it takes in the rows that hold
// the columns nearby. May throw Expired.
Permutation unpin_regions(const Network& network, const Permutation& permutation, Random& random,
                          Pacer& pacer);

}  // namespace dualmatch::matrix
