// Each assignment's triple terms.
#pragma once

#include <cstddef>
#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

class TripleIndex {
 public:
  // A term, as one of its ends sees it.
  struct Partners {
    Index b;
    Index c;
    double cost;
  };

  TripleIndex(const Problem& problem, Deadline& deadline);

  Span<const Partners> of(Index a) const {
    if (first_.empty()) return {};
    return {partners_.data() + first_[a], first_[a + 1] - first_[a]};
  }

 private:
  std::vector<std::size_t> first_;
  std::vector<Partners> partners_;
};

}  // namespace dualmatch
