// Small seeded problems in factored form, and their permutations by enumeration.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "matrix/primal/population.hpp"
#include "random_problems.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {

inline std::vector<double> random_values(Random& random, Index count, double zeros,
                                         double infinities) {
  const double unit = random.below(3) == 0 ? 0.37 : 1.0;
  const int lowest = random.below(2) == 0 ? -4 : 1;
  const int range = 1 + random.below(9);
  std::vector<double> values(count);
  for (double& value : values) {
    value = random.uniform() < zeros ? 0.0 : unit * (lowest + random.below(range));
    if (random.uniform() < infinities) value = kInfinity;
  }
  return values;
}

inline SquareMatrix random_square(Random& random, Index size) {
  std::vector<double> values = random_values(random, size * size, random.uniform(), 0.0);
  const bool symmetric = random.below(2) == 0;
  for (Index i = 0; symmetric && i < size; ++i) {
    for (Index j = 0; j < i; ++j) values[i * size + j] = values[j * size + i];
  }
  return SquareMatrix::dense(size, values.data());
}

inline MatrixProblem random_matrices(Random& random, Index n, Index m) {
  MatrixProblemData data{random_square(random, n), random_square(random, m), {}, {}, {}};
  if (random.below(2) == 0) data.linear = random_values(random, n * m, 0.3, 0.15);
  if (random.below(3) == 0) data.unassigned = random_values(random, n, 0.3, 0.3);
  if (random.below(3) == 0) data.unused = random_values(random, m, 0.3, 0.3);
  return MatrixProblem(std::move(data));
}

// Calls check(form, optimum) for seeded problems that have a matching, some with a fixed
// assignment.
template <class Check>
void for_small_forms(int count, const Check& check) {
  Random random(7);
  Deadline deadline;
  for (int k = 0; k < count; ++k) {
    CAPTURE(k);
    const Index n = 1 + random.below(5);
    const MatrixProblem problem = random_matrices(random, n, 1 + random.below(5));
    std::vector<Assignment> fixed;
    if (k % 3 == 0) fixed.push_back({random.below(n), random.below(problem.n_labels())});
    double optimum = kInfinity;
    testing::for_each_matching(problem.expand().data(), [&](const Matching& matching) {
      if (!fixed.empty() && matching[fixed[0].node] != fixed[0].label) return;
      optimum = std::min(optimum, problem.evaluate(matching));
    });
    if (optimum == kInfinity) continue;
    const std::optional<Layout> layout = Layout::make(problem, fixed);
    REQUIRE(layout);
    check(FactoredForm(*layout, deadline), optimum);
  }
}

// Every matching that keeps the rules, as a permutation with its cost.
inline std::vector<Member> all_permutations(const FactoredForm& form) {
  const Layout& layout = form.layout();
  std::vector<Member> all;
  testing::for_each_matching(layout.problem().expand().data(), [&](const Matching& matching) {
    const double cost = layout.problem().evaluate(matching);
    if (cost < kInfinity) all.push_back({layout.project(matching), cost});
  });
  return all;
}

}  // namespace dualmatch::matrix
