// The best matching within the union of some permutations. The rows on which they all agree stay.
// The others and their few columns are a small problem on terms, which the exact search solves.
#pragma once

#include <cstdint>
#include <vector>

#include "matrix/network/network.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

struct Fusion {
  Permutation permutation;
  double work;  // in about nanoseconds
};

// The parents have finite costs, and so has the result. It starts from the first, and is cut short
// after about `work` nanoseconds. Gains are rounded, and a pair that gains nothing is left out, so
// the caller must see what the result costs. May throw Expired.
Fusion fuse(const Network& network, const std::vector<const Permutation*>& parents, double work,
            std::uint64_t seed, Team& team);

}  // namespace dualmatch::matrix
