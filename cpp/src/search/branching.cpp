#include "search/branching.hpp"

#include <cmath>

namespace dualmatch {

Index choose_branch(const Subproblem& subproblem, const std::vector<Choice>& choices) {
  const pair_coupled::Program& program = subproblem.relaxation().program();
  const pair_coupled::Point& point = subproblem.relaxation().point();
  std::vector<double> stake(point.x.size(), 0.0);
  for (Index row = 1; row < program.n_rows(); ++row) {
    stake[program.row_state[row]] += std::abs(point.multiplier[row]);
  }
  Index best = kNoAssignment;
  double best_score = -1.0;
  for (Index a = 0; a < program.problem->n_assignments(); ++a) {
    const double score = stake[a] * point.x[a] * point.x[a] * (1 - point.x[a]);
    if (choices[a] != Choice::kOpen || score <= best_score) continue;
    best = a;
    best_score = score;
  }
  return best;
}

}  // namespace dualmatch
