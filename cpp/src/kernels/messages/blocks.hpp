// How the loops of message passing cover a padded vector with registers.
#pragma once

#include "kernels/messages/kernels.hpp"

// NOLINTBEGIN(*-anonymous-namespace-in-header)
namespace dualmatch {
namespace {

template <std::size_t N>
struct Block {
  static constexpr std::size_t kSize = N;
};

template <std::size_t kSize, class Body>
void last_block(std::size_t at, std::size_t size, Body& body) {
  if constexpr (kSize > 0) {
    if (size == kSize) return body(at, Block<kSize>{});
    last_block<kSize - 1>(at, size, body);
  }
}

// Covers a width with blocks of kSize times kLanes, enough to hide the latency of a chain of sums.
template <std::size_t kSize, class Body>
void for_each_block(std::size_t width, Body body) {
  std::size_t at = 0;
  for (; at + (kSize * kLanes) <= width; at += kSize * kLanes) body(at, Block<kSize>{});
  last_block<kSize - 1>(at, (width - at) / kLanes, body);
}

}  // namespace
}  // namespace dualmatch
// NOLINTEND(*-anonymous-namespace-in-header)
