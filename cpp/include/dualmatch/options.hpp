// What a caller can ask of a solve, and what a callback sees of it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "dualmatch/problem.hpp"

namespace dualmatch {

// The state of a run after an iteration. It is valid during the callback only.
struct Progress {
  std::int64_t iteration;
  double seconds;
  double cost;
  double bound;
  double gap;
  const Matching* assignment;  // null while no matching is known
};

struct Options {
  // One of method_names().
  std::string method = "auto";
  // In seconds, set-up included; kInfinity for no limit.
  double time_limit = 10.0;
  // Unset: 1000 for the paper's methods, no limit for auto.
  std::optional<std::int64_t> max_iterations;
  // The run stops as optimal when Result::gap is at most this.
  double gap = 1e-6;
  // Whether the paper's methods add triplet factors when the bound stalls.
  bool tighten = true;
  // A matching to start from. The result is never worse, provided that it keeps every rule.
  std::optional<Matching> start;
  // Assignments that must hold, in any order.
  std::vector<Assignment> fixed;
  // Called after each iteration; true stops the run. An exception passes to the caller of solve.
  std::function<bool(const Progress&)> callback;
  // Polled about every 20 ms in every phase; true stops the run. Both functions are called on the
  // thread that called solve.
  std::function<bool()> interrupted;
  std::uint64_t seed = 0;
  int threads = 1;
  // The run stops as stalled after so many seconds without a better matching, once it has one.
  double patience = kInfinity;
  // Assignments that must not hold, in any order. A label of kNoLabel says that the node needs one.
  std::vector<Assignment> forbidden;
  // The run stops once the bound is above this, and spends nothing on matchings that are.
  double cutoff = kInfinity;
};

}  // namespace dualmatch
