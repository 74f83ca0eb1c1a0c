// The sizes past which input is refused with a LimitError, before memory is taken for it.
#pragma once

#include <cstdint>

namespace dualmatch {

inline constexpr std::int64_t kMaxNodes = 10'000'000;  // and as many labels
inline constexpr std::int64_t kMaxAssignments = 100'000'000;
inline constexpr std::int64_t kMaxTerms = 500'000'000;  // pair terms, and as many triple terms
inline constexpr int kMaxThreads = 1024;

// Sums and squares of finite costs up to this magnitude cannot overflow.
inline constexpr double kMaxCost = 1e100;

// An entry of A times one of B, taken both ways, is then a cost.
inline constexpr double kMaxMatrixEntry = 1e49;

}  // namespace dualmatch
