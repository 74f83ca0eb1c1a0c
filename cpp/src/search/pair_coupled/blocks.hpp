// How the pair-coupled program holds positive costs that are sparse.
//
// A block lists some assignments of two or three nodes, its members. It has a term for each
// combination of members that a matching can take, of cost 0 where the problem has none, and one
// row: with k nodes, the members' x add up to at most k - 1 plus those terms' y. That is as strong
// as a table over the members and "any other state" of each node.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "dualmatch/problem.hpp"

namespace dualmatch::pair_coupled {

// Two or three nodes in ascending order; two are followed by -1.
using Scope = std::array<Index, 3>;

struct Block {
  int order() const { return nodes[2] < 0 ? 2 : 3; }
  // The number of its terms, at most.
  double cells() const;

  Scope nodes;
  std::array<std::uint32_t, 4> cuts;  // where each node's members begin, and the last one's end
  double multiplier;                  // of its row; not negative
};

struct Blocks {
  Span<const Index> members_of(const Block& block) const {
    return {members.data() + block.cuts[0], block.cuts[3] - block.cuts[0]};
  }
  Span<const Index> members_of(const Block& block, int side) const {
    return {members.data() + block.cuts[side], block.cuts[side + 1] - block.cuts[side]};
  }

  // Makes a block of the members that have been appended since the last one; they ascend. Where a
  // node is -1 or has no member there is no block, and the other nodes' prices take its multiplier.
  void close(const Problem& problem, const Scope& nodes, int order, double multiplier,
             std::vector<double>& price);

  std::vector<Block> list;  // in ascending order of their nodes
  std::vector<Index> members;
};

}  // namespace dualmatch::pair_coupled
