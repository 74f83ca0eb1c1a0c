// The vocabulary that every other header shares.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <vector>

namespace dualmatch {

// Numbers a node, a label or an assignment.
using Index = std::int32_t;

// For each node its label, or kNoLabel.
using Matching = std::vector<Index>;

inline constexpr Index kNoLabel = -1;
inline constexpr Index kNoAssignment = -1;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A problem, a file or an option is malformed. The message names the entry and the rule.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

// The input is well formed, but too large for the format or the method that was asked for.
class LimitError : public InputError {
 public:
  using InputError::InputError;
};

// A view of contiguous elements that something else owns.
template <class T>
class Span {
 public:
  Span() = default;
  Span(T* data, std::size_t size) : data_(data), size_(size) {}

  T* data() const { return data_; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* begin() const { return data_; }
  T* end() const { return data_ + size_; }
  T& operator[](std::size_t i) const { return data_[i]; }

 private:
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace dualmatch
