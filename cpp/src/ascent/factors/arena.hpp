// Memory for tables that live as long as their factor graph: packed in the order of their making,
// and never moved.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

#include "support/pages.hpp"

namespace dualmatch {

class Arena {
 public:
  // Uninitialised room for `count` values of a trivial type.
  template <class T>
  T* allocate(std::size_t count, std::size_t alignment = alignof(T)) {
    const std::size_t bytes = count * sizeof(T);
    if (next_ == nullptr || std::align(alignment, bytes, next_, left_) == nullptr) {
      chunk_bytes_ = std::min(2 * chunk_bytes_, kLargestChunk);
      left_ = std::max(chunk_bytes_, bytes + alignment);
      next_ = chunks_.emplace_back(allocate_pages(left_)).get();
      std::align(alignment, bytes, next_, left_);
    }
    T* values = static_cast<T*>(next_);
    next_ = values + count;
    left_ -= bytes;
    return values;
  }

 private:
  static constexpr std::size_t kLargestChunk = std::size_t{1} << 22U;

  std::vector<std::shared_ptr<void>> chunks_;
  std::size_t chunk_bytes_ = std::size_t{1} << 8U;
  void* next_ = nullptr;
  std::size_t left_ = 0;
};

}  // namespace dualmatch
