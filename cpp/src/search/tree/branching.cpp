#include "search/tree/branching.hpp"

#include <cmath>

namespace dualmatch {

Index choose_branch(const pair_coupled::LpSolver& relaxation, const std::vector<Choice>& choices) {
  const pair_coupled::Program& program = relaxation.program();
  const std::vector<float>& x = relaxation.point().x;
  const std::vector<float>& y = relaxation.point().y;
  constexpr double kTieBreak = 1e-4;  // where x is whole, what it takes still comes first
  std::vector<double> excess(x.size(), kTieBreak);
  for (std::size_t term = 0; term < y.size(); ++term) {
    if (y[term] == 0.0F) continue;
    const int order = term < program.n_pair_terms ? 2 : 3;
    const auto end = [&](int side) { return program.row_state[program.term_rows[term][side]]; };
    double product = 1.0;
    for (int side = 0; side < order; ++side) product *= x[end(side)];
    for (int side = 0; side < order; ++side) excess[end(side)] += std::abs(y[term] - product);
  }
  Index best = kNoAssignment;
  double best_score = -1.0;
  for (Index a = 0; a < program.problem->n_assignments(); ++a) {
    const double score = excess[a] * x[a] * x[a] * (1 - x[a] + kTieBreak);
    if (choices[a] != Choice::kOpen || score <= best_score) continue;
    best = a;
    best_score = score;
  }
  return best;
}

}  // namespace dualmatch
