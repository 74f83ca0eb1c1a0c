// A primal and a dual point of the pair-coupled program.
#pragma once

#include <vector>

#include "search/pair_coupled/program.hpp"
#include "support/team.hpp"

namespace dualmatch::pair_coupled {

// The Lagrangian gives a term the cost c + (its rows' multipliers), and a state the cost
// c - (its rows' multipliers) - (its node's price) - (its label's price). A block's multiplier
// is taken from its terms and added to its members, and each of its nodes but one gives it back.
struct Point {
  std::vector<float> x;                  // for each state
  std::vector<float> y;                  // for each term
  std::vector<double> multiplier;        // for each row; not below its floor
  std::vector<double> block_multiplier;  // by the block's number; not negative
  std::vector<double> price;             // for each node, then each label
};

inline double reduced_cost(const Program& program, const Point& point, std::size_t term) {
  const auto [p, q, r, s] = program.term_rows[term];
  const double* const multiplier = point.multiplier.data();
  const double cost =
      program.term_cost[term] + ((multiplier[p] + multiplier[q]) + (multiplier[r] + multiplier[s]));
  if (program.row_block.empty()) return cost;
  return cost - point.block_multiplier[program.block_of_term(term)];
}

// It leaves out the states that the choices, if given, rule out.
WarmStart save(const Program& program, const Point& point, const std::vector<Choice>* choices,
               Team& team);

// The program must have been built for this start, or the bound suffers.
Point load(const Program& program, const WarmStart& start, Deadline& deadline);

}  // namespace dualmatch::pair_coupled
