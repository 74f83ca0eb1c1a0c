// The problem between two objects, in the form that the pair solver takes.
#pragma once

#include <optional>
#include <vector>

#include "dualmatch/multi_problem.hpp"
#include "model/restriction.hpp"
#include "model/survey.hpp"

namespace dualmatch::multi_bound {

// The problem without what no matching can use; nothing where that shows it to have none.
std::optional<Restriction> reduce(const Problem& problem, Deadline& deadline);

class ReducedPair {
 public:
  // The pair must outlive this.
  ReducedPair(const ObjectPair& pair, Deadline& deadline);

  Index first() const { return pair_->first; }
  Index second() const { return pair_->second; }

  // If not, it has no matching, and nothing below may be called.
  bool is_possible() const { return rest_.has_value(); }

  // Its unary costs are finite, and each of its nodes and labels has an assignment.
  const Problem& problem() const { return rest_->problem(); }
  const CostSurvey& survey() const { return survey_; }

  // A copy of problem() whose unary costs are the first of these, which must be finite.
  Restriction with_costs(const std::vector<double>& costs) const;

  // The points of the first object and of the second that an assignment joins.
  Assignment points(Index a) const;
  // The reverse; kNoAssignment where they may not be joined.
  Index find(Index first_point, Index second_point) const;

  // Between matchings of problem() and of the points.
  Matching lift(const Matching& matching) const { return rest_->lift(matching); }
  Matching project(const Matching& whole) const { return rest_->project(whole); }

 private:
  const ObjectPair* pair_;
  std::optional<Restriction> rest_;
  std::vector<Index> number_;  // of each of the whole problem's assignments in the rest
  CostSurvey survey_;
};

}  // namespace dualmatch::multi_bound
