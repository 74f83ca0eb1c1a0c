// What a search hands down to the searches of its parts.
#pragma once

#include <cstdint>

#include "model/scale.hpp"

namespace dualmatch {

struct SearchSettings {
  CostScale scale;
  std::uint64_t seed;
  double memory;              // for open branches, in bytes
  bool is_heuristic = false;  // such a search starts no heuristic searches of its own
};

}  // namespace dualmatch
