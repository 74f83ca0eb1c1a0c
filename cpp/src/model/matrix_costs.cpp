#include "model/matrix_costs.hpp"

#include <vector>

namespace dualmatch {

Sum score(const MatrixProblem& problem, const Matching& matching) {
  Sum sum;
  std::vector<char> used(problem.n_labels(), 0);
  std::vector<double> b_row(problem.n_labels(), 0.0);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index label = matching[node];
    if (label == kNoLabel) {
      sum.add(problem.unassigned(node));
      continue;
    }
    sum.add(used[label] != 0 ? kInfinity : problem.linear(node, label));
    used[label] = 1;
    const auto labels = problem.b().columns(label);
    for (std::size_t k = 0; k < labels.size(); ++k) b_row[labels[k]] = problem.b().values(label)[k];
    const auto nodes = problem.a().columns(node);
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const Index other = matching[nodes[k]];
      if (other != kNoLabel) sum.add(problem.a().values(node)[k] * b_row[other]);
    }
    for (const Index other : labels) b_row[other] = 0.0;
  }
  for (Index label = 0; label < problem.n_labels(); ++label) {
    if (used[label] == 0) sum.add(problem.unused(label));
  }
  return sum;
}

}  // namespace dualmatch
