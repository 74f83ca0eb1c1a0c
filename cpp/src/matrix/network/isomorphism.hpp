// Looks for a permutation under which the two graphs are equal, by refining colours on both at once
// in O(links log n), and pairing two vertices of one colour by chance where that leaves a choice.
// That never fails on trees and grids, and seldom elsewhere; a failure is followed by a few more
// tries. Graphs that are not isomorphic are mostly told apart by their degrees.
#pragma once

#include <optional>

#include "matrix/network/network.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {

// It keeps the fixed pairs, weights, directions and loops, but does not look at linear costs. May
// throw Expired.
std::optional<Permutation> find_isomorphism(const Network& network, Random& random,
                                            Deadline& deadline);

}  // namespace dualmatch::matrix
