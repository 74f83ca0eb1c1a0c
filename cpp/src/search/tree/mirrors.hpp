// Exchanges of nodes, or of labels, that change no cost: of two hydrogens on one atom, say, or of
// the two sides of a ring. A branch that rules out an assignment may then rule out its images too,
// since the branch that takes it has a copy of every matching with one of them (orbital branching,
// by Ostrowski, Linderoth, Rossi and Smriglio).
//
// They are guessed from the graphs that the terms form, and each is checked against all costs. To
// miss some costs time, but never an optimum.
#pragma once

#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

struct Mirror {
  // The image of an assignment. Until the mirror is checked, that may be kNoAssignment.
  Index reflect(const Problem& problem, Index a) const;

  bool is_of_labels;
  std::vector<Index> image;  // of each node, or of each label; it is its own inverse
};

// The problem has no triple terms. The work is that of a few passes over it; may throw Expired.
std::vector<Mirror> find_mirrors(const Problem& problem, Deadline& deadline);

// The assignment, and all that the mirrors take it to.
std::vector<Index> orbit_of(const Problem& problem, Index a,
                            const std::vector<const Mirror*>& mirrors);

}  // namespace dualmatch
