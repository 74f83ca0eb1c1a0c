// The runners-up of the best matching: how sure each match is, and the k best matchings.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/options.hpp"
#include "dualmatch/problem.hpp"
#include "dualmatch/result.hpp"

namespace dualmatch {

// A node's margin is the least cost of a matching that gives it another label than `result` does,
// or none, less the optimum: 0 for a tie, and infinite where there is no such matching.
struct Margins {
  Result result;  // the best matching
  // Proven limits on each node's margin; equal, up to Options::gap, once it is known.
  std::vector<double> lower;
  std::vector<double> upper;
  // Each node's label in the best other matching found; kNoLabel too where `upper` is infinite.
  Matching alternative;
  // kOptimal where every margin is known or has reached the limit, and else why the work ended.
  Status status = Status::kStalled;
};

// Told, now and then, how many margins or matchings are known, on the calling thread.
using Tally = std::function<void(std::size_t known)>;

// Both calls begin with solve(problem, options), which may take nine tenths of the time limit.
// The method, the start, the cutoff, the patience and the limit on iterations concern that alone.
// The callback is called throughout, with the best matching.

// The least sure nodes get their turn first. Work on a node stops once `lower` reaches `limit`.
Margins margins(const Problem& problem, const Options& options = {}, double limit = kInfinity,
                const Tally& tally = {});
Margins margins(const MatrixProblem& problem, const Options& options = {}, double limit = kInfinity,
                const Tally& tally = {});

// The k best matchings, cheapest first; fewer where no more exist or were found in time. The bound
// of the i-th holds for the i-th best cost, and its status says whether its place is proven.
struct Ranking {
  std::vector<Result> results;
  // kOptimal where the list is proven, however short; kInfeasible where it is proven and empty.
  Status status = Status::kStalled;
};

Ranking k_best(const Problem& problem, std::size_t k, const Options& options = {},
               const Tally& tally = {});
Ranking k_best(const MatrixProblem& problem, std::size_t k, const Options& options = {},
               const Tally& tally = {});

}  // namespace dualmatch
