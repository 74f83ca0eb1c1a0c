// The bound that any multipliers of the pair-coupled program prove, in double precision.
//
// The multiplier of a block moves cost between its terms, its members and a constant. After that a
// matching pays, for each row of each state that it takes, either its share of the reduced cost of
// a term that the row owns, or nothing for another term, or, where the row is slack, the height of
// its multiplier above its floor (see sieve.hpp). Charging each state the least of these leaves a
// linear assignment problem, whose optimum gives the bound. Each state's cost is lowered by a
// margin for rounding, so the precision of whatever produced the multipliers does not matter.
#pragma once

#include <utility>
#include <vector>

#include "linear/sparse_assignment.hpp"
#include "search/pair_coupled/point.hpp"
#include "support/team.hpp"

namespace dualmatch::pair_coupled {

class Certificate {
 public:
  // The program must outlive this.
  explicit Certificate(const Program& program);

  // Later updates take these in place of the problem's costs of the states. Infinity rules out.
  void replace_state_costs(std::vector<double> costs) { state_costs_ = std::move(costs); }

  // Costs one pass over the terms and a warm linear assignment.
  void update(const Point& point, Team& team);
  // Its first part, after which only the reduced term costs and the row charges are up to date.
  void charge_rows(const Point& point, Team& team);

  // Infinite where the problem has no matching; the rest is then undefined.
  double bound() const { return bound_; }

  // The linear assignment problem, solved.
  const LinearAssignment& linear() const { return linear_; }

  // Each state's cost in that problem, less its prices. None is negative.
  const std::vector<double>& reduced_state_costs() const { return reduced_state_; }

  // Each state's and each term's cost in the Lagrangian.
  const std::vector<double>& lagrangian_state_costs() const { return lagrangian_state_; }
  const std::vector<double>& reduced_term_costs() const { return reduced_term_; }

  // What each row adds to its state's cost in that problem, beyond the Lagrangian.
  const std::vector<double>& row_charges() const { return charge_; }

  // For each state, a bound on the matchings that take it. Costs another pass over the terms.
  std::vector<double> state_bounds(const Point& point, Team& team) const;

 private:
  void charge_states(const Point& point, Team& team);

  const Program* program_;
  LinearAssignment linear_;
  double bound_ = -kInfinity;
  std::vector<double> state_costs_;  // empty for the problem's
  std::vector<double> reduced_term_;
  std::vector<double> charge_;
  std::vector<double> reduced_state_;
  std::vector<double> lagrangian_state_;
};

}  // namespace dualmatch::pair_coupled
