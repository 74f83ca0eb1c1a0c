// What a vertex looks like from within its own graph, in a few numbers that noise changes little:
// its degree and triangles, those of its neighbours, its walks, and the weights and directions of
// its links. Each is standardised over the graph. The triangles take O(links^1.5) at worst.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "matrix/network/network.hpp"

namespace dualmatch::matrix {

// A byte each, so that those of a large graph stay in the cache.
struct Features {
  static constexpr std::size_t kCount = 16;
  static constexpr float kLevels = 14;  // for a standard deviation
  std::array<std::int8_t, kCount> value;
};

// In levels.
inline float squared_distance(const Features& x, const Features& y) {
  std::int32_t sum = 0;
#ifdef __GNUC__
#pragma GCC unroll 1  // unrolled, it is not vectorised
#endif
  for (std::size_t k = 0; k < Features::kCount; ++k) {
    const auto difference = static_cast<std::int16_t>(x.value[k] - y.value[k]);
    sum += difference * difference;
  }
  return static_cast<float>(sum);
}

// In standard deviations.
inline float distance(const Features& x, const Features& y) {
  return std::sqrt(squared_distance(x, y)) * (1 / Features::kLevels);
}

// For each vertex; zeros for one without links. May throw Expired.
std::vector<Features> find_features(const Graph& graph, Pacer& pacer);

}  // namespace dualmatch::matrix
