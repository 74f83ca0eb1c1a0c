#include "methods/auto.hpp"

#include <vector>

#include "kernels/linear_assignment.hpp"

namespace dualmatch {

void solve_auto(const Problem& problem, Run& run) {
  std::vector<double> costs(problem.n_assignments());
  for (Index a = 0; a < problem.n_assignments(); ++a) costs[a] = problem.unary(a);
  LinearAssignment linear(problem);
  if (!linear.solve(costs.data(), run.deadline())) return;
  run.offer(linear.matching());
  if (problem.n_pairs() == 0 && problem.triples().empty()) {
    run.raise_bound(linear.bound() + problem.offset());
  }
  run.next_iteration();
}

}  // namespace dualmatch
