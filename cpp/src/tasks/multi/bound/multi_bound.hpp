// The lower bound of multi-graph matching, one short step at a time. See docs/internals/multi.md.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "dualmatch/multi_problem.hpp"
#include "search/cutoff.hpp"
#include "support/team.hpp"

namespace dualmatch {

class MultiBound {
 public:
  // Costs one pass over the terms, which no deadline ends. The problem must outlive this. Cuts go
  // through as many pairs as fit in about `memory` bytes.
  MultiBound(const MultiProblem& problem, std::uint64_t seed, double memory = 2.5e9);
  ~MultiBound();
  MultiBound(const MultiBound&) = delete;
  MultiBound& operator=(const MultiBound&) = delete;
  MultiBound(MultiBound&&) = delete;
  MultiBound& operator=(MultiBound&&) = delete;

  // `best`, if given, has the cutoff's cost. Returns the work done, in the units of
  // ExactSearch::step. After an Expired only the const members may be called.
  double step(const Cutoff& cutoff, const Clusters* best, Team& team);

  // Valid at every moment; infinite where there is no solution.
  double bound() const;

  // Whether further steps would gain next to nothing. A cost below that of the last step's cutoff
  // leaves a smaller gap, and so is worth another step.
  bool has_stalled(double cost = kInfinity) const;

  // For each of the problem's pairs the relaxation's matching, or nothing before there are any.
  // They need not be consistent.
  std::vector<Matching> suggestions() const;

  // The best consistent solution that the bound has met.
  std::optional<Clusters> found() const;

 private:
  class Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace dualmatch
