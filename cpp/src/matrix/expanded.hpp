// The search on terms, at work on a problem in factored form that is written out for it.
#pragma once

#include <memory>
#include <optional>

#include "dualmatch/matrix_problem.hpp"
#include "model/restriction.hpp"
#include "run/run.hpp"
#include "search/exact_search.hpp"

namespace dualmatch::matrix {

class ExpandedSearch {
 public:
  // The run must outlive this. Both functions throw LimitError where the terms or their relaxation
  // would not fit, and may throw Expired; nothing may follow either.
  ExpandedSearch(const MatrixProblem& problem, Run& run);

  // Takes the run's best matching, does one step, and gives the run its own matching and bound.
  void step(Team& team);

  // Its own, which may be below the run's.
  double bound() const { return search_ ? search_->bound() : kInfinity; }
  bool is_closed() const { return !search_ || search_->is_closed(); }

 private:
  Run* run_;
  std::optional<Restriction> rest_;  // without what is fixed; nothing where that breaks a rule
  std::optional<ExactSearch> search_;
};

}  // namespace dualmatch::matrix
