// Depth-first branch and bound for problems with few terms, all of them rewards, such as those of
// two small graphs. It needs no set-up, and so ends before the relaxation would have been built.
//
// The bound is Gilmore and Lawler's. An assignment's *star* is the most that its terms with open
// assignments can give: one for each other node, and one for each other label. Half of it goes into
// a linear assignment, whose reduced costs rule out assignments for the whole branch. A branch
// costs a pass over the terms that are left, and that assignment.
#pragma once

#include "model/survey.hpp"
#include "run/incumbent.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

bool suits_stars(const Problem& problem, const CostSurvey& survey);

// Returns a bound on the matchings that are better than the incumbent. It gives up at the deadline,
// and where the end seems further off than by the relaxation. An improvement of `slack` or less is
// not wanted.
double search_by_stars(const Problem& problem, const CostSurvey& survey, double slack,
                       Incumbent& incumbent, Deadline& deadline);

}  // namespace dualmatch
