// Which blocks a point of the pair-coupled program needs.
//
// Where x(S) + x(T) > 1, for sets of states of two nodes that all have positive terms with one
// another or share a label, one of those terms is paid. So a term's ends are wanted as members
// where the x of the states that oppose them add up to about 1; for a triple term, to about 2. A
// member that is not wanted stays for as long as it adds to the bound.
#pragma once

#include <cstddef>
#include <vector>

#include "search/pair_coupled/certificate.hpp"

namespace dualmatch::pair_coupled {

struct Separation {
  Blocks blocks;
  std::vector<double> price;  // the point's, with the multipliers of the blocks that are gone
  double n_added = 0.0;       // members
  double unpaid = 0.0;        // about what the point would pay for the terms that they bring
};

// The certificate must be that of the point. Costs a pass over the triple terms, and over the pair
// terms of the states in use.
Separation separate(const Program& program, const Point& point, const Certificate& certificate,
                    const Pace& pace, Deadline& deadline);

// Whether few nodes are undecided. Blocks on their rewards then close a gap sooner than forks do,
// which mend one place at a time; where most nodes are, forks are faster.
bool is_locally_fractional(const Problem& problem, const Point& point);

}  // namespace dualmatch::pair_coupled
