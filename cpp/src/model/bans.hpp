// Options::forbidden, in a form that can be looked up.
#pragma once

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "dualmatch/problem.hpp"

namespace dualmatch {

class Bans {
 public:
  Bans() = default;
  explicit Bans(std::vector<Assignment> forbidden) : pairs_(std::move(forbidden)) {
    std::sort(pairs_.begin(), pairs_.end(), precedes);
  }

  bool empty() const { return pairs_.empty(); }

  // The label may be kNoLabel.
  bool has(Index node, Index label) const {
    return std::binary_search(pairs_.begin(), pairs_.end(), Assignment{node, label}, precedes);
  }

  bool allow(const Matching& matching) const {
    return std::none_of(pairs_.begin(), pairs_.end(),
                        [&](const Assignment& pair) { return matching[pair.node] == pair.label; });
  }

 private:
  static bool precedes(const Assignment& x, const Assignment& y) {
    return std::tie(x.node, x.label) < std::tie(y.node, y.label);
  }

  std::vector<Assignment> pairs_;
};

}  // namespace dualmatch
