// The solver of multi-graph matching. See docs/multi.md.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "dualmatch/multi_problem.hpp"
#include "dualmatch/result.hpp"

namespace dualmatch {

// The state of a run after an iteration. It is valid during the callback only.
struct MultiProgress {
  std::int64_t iteration;
  double seconds;
  double cost;
  double bound;
  double gap;
  const Clusters* clusters;  // null while no solution is known
};

// A field means what the field of that name means in Options.
struct MultiOptions {
  double time_limit = 10.0;
  std::optional<std::int64_t> max_iterations;
  double gap = 1e-6;
  // Clusters of all objects, or of the first ones: the others are then inserted into them. The
  // result is never worse than the start with those others alone, provided that keeps every rule.
  std::optional<Clusters> start;
  std::function<bool(const MultiProgress&)> callback;
  std::function<bool()> interrupted;
  std::uint64_t seed = 0;
  int threads = 1;
  double patience = kInfinity;
  double cutoff = kInfinity;
};

struct MultiResult {
  // Unset where no solution was found. The clusters are numbered from 0 without gaps, in the order
  // of their first points. Each has two points or more; a point that is alone has kNoLabel.
  std::optional<Clusters> clusters;
  double cost = kInfinity;    // equals problem.evaluate(*clusters)
  double bound = -kInfinity;  // no solution costs less
  double gap = kInfinity;     // as in Result
  // kStalled also where the bound can rise no further, and the search has long found nothing.
  Status status = Status::kStalled;
  std::int64_t iterations = 0;
  double seconds = 0.0;
  std::vector<HistoryEntry> history;  // one entry for each iteration
};

// Finds consistent matchings of all objects, and a lower bound. The same problem and options give
// the same result unless the clock ends the run. Throws InputError on a bad option.
MultiResult solve(const MultiProblem& problem, const MultiOptions& options = {});

}  // namespace dualmatch
