// What a solve returns.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "dualmatch/types.hpp"

namespace dualmatch {

// Why the run ended. The matching and the bound are valid under every status.
enum class Status : std::uint8_t {
  kOptimal,         // the gap is at most Options::gap
  kInfeasible,      // no matching keeps every rule; cost and bound are infinite
  kTimeLimit,       // the clock ran out
  kIterationLimit,  // Options::max_iterations were run
  kStalled,         // the method can raise its bound no further, or Options::patience ran out
  kStopped,         // the callback or Options::interrupted asked for it
  kCutoff,          // the bound is above Options::cutoff
};

// "optimal", "infeasible", "time_limit", "iteration_limit", "stalled", "stopped" or "cutoff".
const char* to_string(Status status);

struct HistoryEntry {
  std::int64_t iteration;
  double seconds;
  double cost;
  double bound;
};

struct Result {
  std::optional<Matching> assignment;  // unset where no matching was found
  double cost = kInfinity;             // equals problem.evaluate(*assignment)
  double bound = -kInfinity;           // no matching costs less
  // (cost - bound) / max(|cost|, |bound|); 0 where they differ by rounding only or the problem is
  // infeasible; infinite where just one of them is.
  double gap = kInfinity;
  Status status = Status::kStalled;
  std::int64_t iterations = 0;
  double seconds = 0.0;
  std::vector<HistoryEntry> history;  // one entry for each iteration
};

}  // namespace dualmatch
