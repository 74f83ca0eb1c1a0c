// Vectors that grow in steps, with the deadline asked in between: the first touch of a gigabyte
// takes most of a second.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "support/deadline.hpp"

namespace dualmatch {

inline constexpr std::size_t kGrowthStep = std::size_t{1} << 16U;

// Adds zeros, or copies of `value`, until the vector has this size.
template <class T, class... Value>
void grow(std::vector<T>& values, std::size_t size, Pacer& pacer, const Value&... value) {
  values.reserve(size);
  while (values.size() < size) {
    const std::size_t step = std::min(kGrowthStep, size - values.size());
    values.resize(values.size() + step, value...);
    pacer.advance(step);
  }
}

// For a vector whose contents are about to be overwritten.
template <class T>
void set_size(std::vector<T>& values, std::size_t size, Pacer& pacer) {
  if (size > values.capacity()) values = std::vector<T>();
  grow(values, size, pacer);
  values.resize(size);
}

// Replaces its contents by this many zeros.
template <class T>
void assign_zeros(std::vector<T>& values, std::size_t size, Pacer& pacer) {
  values.clear();
  grow(values, size, pacer);
}

// Copies all of `from` to the end of `to`, which has the room.
template <class T>
void append_all(std::vector<T>& to, const std::vector<T>& from, Pacer& pacer) {
  for (std::size_t begin = 0; begin < from.size(); begin += kGrowthStep) {
    const std::size_t step = std::min(kGrowthStep, from.size() - begin);
    to.insert(to.end(), from.data() + begin, from.data() + begin + step);
    pacer.advance(step);
  }
}

template <class T>
void reserve(std::vector<T>& values, std::size_t capacity, Pacer& pacer) {
  std::vector<T> larger;
  larger.reserve(capacity);
  append_all(larger, values, pacer);
  values.swap(larger);
}

// push_back, for a vector whose final size is unknown.
template <class T>
void append(std::vector<T>& values, const typename std::vector<T>::value_type& value,
            Pacer& pacer) {
  if (values.size() == values.capacity()) reserve(values, 2 * values.size(), pacer);
  values.push_back(value);
}

}  // namespace dualmatch
