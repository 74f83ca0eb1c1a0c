// A primal and a dual point of the pair-coupled program.
#pragma once

#include <vector>

#include "search/pair_coupled/program.hpp"

namespace dualmatch::pair_coupled {

// The Lagrangian gives a term the cost c + (its rows' multipliers), and a state the cost
// c - (its rows' multipliers) - (its node's price) - (its label's price).
struct Point {
  std::vector<float> x;            // for each state
  std::vector<float> y;            // for each term
  std::vector<double> multiplier;  // for each row; not below its floor
  std::vector<double> price;       // for each node, then each label
};

WarmStart save(const Program& program, const Point& point, Deadline& deadline);

// The program must have been built for this start, or the bound suffers.
Point load(const Program& program, const WarmStart& start, Deadline& deadline);

}  // namespace dualmatch::pair_coupled
