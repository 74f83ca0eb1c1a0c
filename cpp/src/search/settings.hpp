// What a search hands down to the searches of its parts.
#pragma once

#include <cstdint>

#include "model/survey.hpp"

namespace dualmatch {

enum class Heuristics : std::uint8_t {
  kAll,
  kNoNeighbourhoods,  // for the search of a neighbourhood
  kNone,              // only the tree finds matchings, so nothing can hide a fault in its pruning
};

struct SearchSettings {
  CostSurvey survey;
  std::uint64_t seed;
  double memory = 200e6;  // for open branches, in bytes
  Heuristics heuristics = Heuristics::kAll;
};

}  // namespace dualmatch
