// Fusion of two matchings (after Hutschenreiter et al.): a matching that takes each node's label
// from one or the other.
//
// Where two matchings differ they form alternating paths and cycles, each of which can be taken
// from either without a clash of labels. That leaves a small binary problem, which is searched by
// flips of one variable and of connected sets. It costs the terms of the assignments that differ.
#pragma once

#include "dualmatch/problem.hpp"
#include "model/survey.hpp"

namespace dualmatch {

// Both matchings use each label at most once. The result costs no more than either, up to rounding,
// where a broken rule counts as a large cost.
Matching fuse(const Problem& problem, const CostSurvey& survey, const Matching& first,
              const Matching& second, Deadline& deadline);

}  // namespace dualmatch
