// Union-find with path halving. A set is named by its lowest member.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "dualmatch/types.hpp"

namespace dualmatch {

class DisjointSets {
 public:
  explicit DisjointSets(Index size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  Index find(Index member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  void join(Index one, Index other) {
    one = find(one);
    other = find(other);
    parent_[std::max(one, other)] = std::min(one, other);
  }

 private:
  std::vector<Index> parent_;
};

}  // namespace dualmatch
