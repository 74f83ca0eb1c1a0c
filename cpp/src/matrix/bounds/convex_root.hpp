// The convex bound on the whole form, in rounds, for as long as it leads or may come to.
//
// Any diagonal may be given to a matrix, since that changes only the linear costs, but the bound
// depends on it. Zero is good for most. Where twins have entries for each other, a diagonal that
// makes their lines equal lowers the rank, and is tried too.
#pragma once

#include <memory>
#include <vector>

#include "matrix/bounds/convex.hpp"
#include "matrix/twins.hpp"

namespace dualmatch::matrix {

class ConvexRoot {
 public:
  // The form must have products. It and the team must outlive this.
  ConvexRoot(const FactoredForm& form, const Twins& twins, Team& team);

  // An estimate of the next round's effort, in about nanoseconds.
  double price() const;

  // Does a round, given the best other bound and the best cost, and returns its effort. May throw
  // Expired.
  double advance(double rival, double cost);

  bool is_done() const { return !convex_ && untried_.empty(); }

  // Certified.
  double bound() const { return form_->certify(best_); }

  // Those that gave the bound.
  const Diagonals& diagonals() const { return best_diagonals_; }

 private:
  const FactoredForm* form_;
  Team* team_;
  std::vector<Diagonals> untried_;  // the last is next, or under way
  std::unique_ptr<ConvexBound> convex_;
  double last_ = -kInfinity;  // of the round before
  double best_ = -kInfinity;
  Diagonals best_diagonals_;
};

}  // namespace dualmatch::matrix
