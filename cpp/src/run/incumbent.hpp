// The best matching of a problem that is known so far.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "dualmatch/problem.hpp"
#include "model/costs.hpp"

namespace dualmatch {

class Incumbent {
 public:
  // The problem must outlive this.
  explicit Incumbent(const Problem& problem) : problem_(&problem) {}

  const std::optional<Matching>& matching() const { return matching_; }
  double cost() const { return cost_; }

  // No matching that costs more than this is wanted, even while none better is known.
  double ceiling() const { return ceiling_; }
  void lower_ceiling(double ceiling) { ceiling_ = std::min(ceiling_, ceiling); }

  // Keeps the matching if it breaks no rule and is the best so far, and says whether it was.
  bool offer(Matching matching) {
    if (matching == matching_) return false;
    const double cost = score(*problem_, matching).value();
    if (!(cost < cost_)) return false;
    matching_ = std::move(matching);
    cost_ = cost;
    return true;
  }

 private:
  const Problem* problem_;
  std::optional<Matching> matching_;
  double cost_ = kInfinity;
  double ceiling_ = kInfinity;
};

}  // namespace dualmatch
