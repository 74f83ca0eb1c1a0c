#include "search/tree/branching.hpp"

#include <cmath>

namespace dualmatch {

Index choose_branch(const pair_coupled::LpSolver& relaxation, const std::vector<Choice>& choices,
                    const std::vector<double>& weights) {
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
    const double score =
        excess[a] * x[a] * (weights.empty() ? x[a] : weights[a]) * (1 - x[a] + kTieBreak);
    if (choices[a] != Choice::kOpen || score <= best_score) continue;
    best = a;
    best_score = score;
  }
  return best;
}

Pseudocosts::Pseudocosts(const Problem& problem)
    : problem_(&problem), records_(problem.n_nodes() + problem.n_labels()) {}

void Pseudocosts::note(Index a, double moved, double gain) {
  for (Record* record : {&records_[problem_->node(a)],
                         &records_[problem_->n_nodes() + problem_->label(a)], &total_}) {
    record->moved += moved;
    record->gain += gain;
  }
}

// Each starts as if it had had one fork of the average gain.
std::vector<double> Pseudocosts::weights(const Restriction& restriction) const {
  const auto worth = [this](Index vertex) {
    const Record& record = records_[vertex];
    if (total_.gain == 0.0) return 1.0;
    return ((record.gain / total_.gain * total_.moved) + 1) / (record.moved + 1);
  };
  std::vector<double> weights(restriction.problem().n_assignments());
  for (Index own = 0; own < static_cast<Index>(weights.size()); ++own) {
    const Index a = restriction.whole_assignment(own);
    weights[own] = worth(problem_->node(a)) * worth(problem_->n_nodes() + problem_->label(a));
  }
  return weights;
}

}  // namespace dualmatch
