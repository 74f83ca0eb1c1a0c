// The few columns with the highest keys, of all that are offered.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "dualmatch/types.hpp"

namespace dualmatch::matrix {

// The columns that a row keeps.
inline constexpr std::size_t kCandidates = 8;

struct Candidate {
  Index column;
  float key;
};

class Shortlist {
 public:
  // A key at or below this is refused.
  float threshold() const { return threshold_; }

  // So is a column that is on the list.
  void offer(Index column, float key) {
    if (!(key > threshold_) || has(column)) return;
    std::size_t k = size_ < kCandidates ? size_++ : kCandidates - 1;
    for (; k > 0 && entries_[k - 1].key < key; --k) entries_[k] = entries_[k - 1];
    entries_[k] = {column, key};
    if (size_ == kCandidates) threshold_ = entries_.back().key;
  }

  bool has(Index column) const {
    return std::any_of(begin(), end(), [column](Candidate x) { return x.column == column; });
  }

  bool empty() const { return size_ == 0; }

  // The highest key first.
  const Candidate* begin() const { return entries_.data(); }
  const Candidate* end() const { return entries_.data() + size_; }

 private:
  std::array<Candidate, kCandidates> entries_{};
  std::size_t size_ = 0;
  float threshold_ = -HUGE_VALF;
};

}  // namespace dualmatch::matrix
