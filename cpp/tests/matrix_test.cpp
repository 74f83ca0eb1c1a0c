// The parts of the factored solver, each against enumeration.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "dualmatch/solve.hpp"
#include "matrix/primal/annealing.hpp"
#include "matrix/primal/embedding.hpp"
#include "matrix/primal/softassign.hpp"
#include "matrix/primal/swaps.hpp"
#include "matrix/tree.hpp"
#include "matrix/twins.hpp"
#include "model/matrix_costs.hpp"
#include "random_problems.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {
namespace {

std::vector<double> random_values(Random& random, Index count, double zeros, double infinities) {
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

SquareMatrix random_square(Random& random, Index size) {
  std::vector<double> values = random_values(random, size * size, random.uniform(), 0.0);
  const bool symmetric = random.below(2) == 0;
  for (Index i = 0; symmetric && i < size; ++i) {
    for (Index j = 0; j < i; ++j) values[i * size + j] = values[j * size + i];
  }
  return SquareMatrix::dense(size, values.data());
}

MatrixProblem random_matrices(Random& random, Index n, Index m) {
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
    const std::optional<MatrixLayout> layout = MatrixLayout::make(problem, fixed);
    REQUIRE(layout);
    check(MatrixForm(*layout, deadline), optimum);
  }
}

// The most that one swap gains.
double best_gain(const MatrixForm& form, Permutation permutation) {
  Deadline deadline;
  const double cost = form.cost(permutation, deadline);
  double gain = 0.0;
  for (Index row = 0; row < form.n_rows(); ++row) {
    for (Index place = row + 1; place < form.n_columns(); ++place) {
      std::swap(permutation[row], permutation[place]);
      gain = std::max(gain, cost - form.cost(permutation, deadline));
      std::swap(permutation[row], permutation[place]);
    }
  }
  return gain;
}

TEST_CASE("an expansion charges what the matrices do, and no less than the first bound") {
  Random random(1);
  for (int k = 0; k < 300; ++k) {
    const Index n = random.below(5);
    const MatrixProblem problem = random_matrices(random, n, random.below(5));
    const ProblemData data = problem.expand().data();
    bool agrees = true;
    testing::for_each_matching(data, [&](const Matching& matching) {
      const double cost = problem.evaluate(matching);
      const double plain = testing::plain_cost(data, matching);
      agrees = agrees && (cost == plain || std::abs(cost - plain) < 1e-9);
      agrees = agrees && summary_of(problem).bound <= cost;
    });
    CHECK(agrees);
  }
}

TEST_CASE("branch and bound alone finds the optimum, and no bound on the way passes it") {
  for_small_forms(1500, [](const MatrixForm& form, double optimum) {
    Deadline deadline;
    Team team(1, deadline);
    const Twins twins = find_twins(form, deadline);
    Tree tree(form, twins, team);
    double cost = form.cost(tree.solve_root().value(), deadline);
    while (tree.bound() < cost - 1e-9) {
      REQUIRE(tree.bound() <= optimum);
      for (const Permutation& found : tree.advance(3000, cost - 1e-9)) {
        cost = std::min(cost, form.cost(found, deadline));
      }
    }
    CHECK(cost == doctest::Approx(optimum));
  });
}

TEST_CASE("an embedding is optimal") {
  int n_found = 0;
  for_small_forms(1000, [&n_found](const MatrixForm& form, double optimum) {
    Deadline deadline;
    if (form.products().empty()) return;
    const auto found = Embedding(form, 0, deadline).advance(kInfinity, deadline);
    if (!found) return;
    ++n_found;
    CHECK(form.cost(*found, deadline) == doctest::Approx(optimum));
  });
  CHECK(n_found > 10);
}

TEST_CASE("the searches by swaps end where no swap helps") {
  Random random(3);
  Deadline deadline;
  Team team(1, deadline);
  int n_checked = 0;
  for (int k = 0; k < 40; ++k) {
    CAPTURE(k);
    const Index n = 2 + random.below(18);
    const MatrixProblem problem = random_matrices(random, n, 2 + random.below(18));
    const std::optional<MatrixLayout> layout = MatrixLayout::make(problem, {});
    if (!layout) continue;
    const MatrixForm form(*layout, deadline);
    const Twins twins = find_twins(form, deadline);
    if (form.products().empty() || !Tree(form, twins, team).solve_root()) continue;
    const FloatForm floats(form, deadline);
    const Permutation start = softassign(floats, {4, 1.0, true, {}}, random, team);
    const double cost = form.cost(start, deadline);
    REQUIRE(cost < kInfinity);
    SwapSearch swaps(floats, twins);
    const Permutation searched = swaps.tabu_search(start, 300, random, team);
    CHECK(form.cost(searched, deadline) <= cost - best_gain(form, start) + 0.01);
    CHECK(best_gain(form, searched) < 0.01);
    CHECK(best_gain(form, swaps.descend(start, team)) < 0.01);
    CHECK(form.cost(anneal(form, start, 0.0, 1e5, random, deadline), deadline) <= cost + 1e-9);
    ++n_checked;
  }
  CHECK(n_checked > 20);
}

TEST_CASE("a sparse matrix adds up repeated entries and refuses one outside it") {
  const SquareMatrix matrix =
      SquareMatrix::sparse(2, {{1, 1, 4}, {1, 0, 2}, {0, 1, 5}, {1, 0, 1}, {0, 1, -5}});
  CHECK(matrix.n_entries() == 2);
  CHECK(matrix.at(1, 0) == 3);
  CHECK_THROWS_WITH_AS(SquareMatrix::sparse(2, {{0, 2, 1}}),
                       "entries[0]: row 0, column 2 is outside a matrix of size 2", InputError);
  CHECK_THROWS_WITH_AS(MatrixProblem({matrix, matrix, {1}, {}, {}}),
                       "linear has 1 entries; it needs one for each node and label, 2 x 2",
                       InputError);
}

TEST_SUITE("threads") {
  TEST_CASE("threads prove the same optimum for matrices") {
    Random random(5);
    const auto dense = [&random] {
      std::vector<double> values(81);
      for (double& value : values) value = random.uniform();
      return SquareMatrix::dense(9, values.data());
    };
    const MatrixProblem problem({dense(), dense(), {}, {}, {}});
    Options options;
    options.time_limit = kInfinity;
    const Result alone = solve(problem, options);
    options.threads = 3;
    const Result together = solve(problem, options);
    CHECK(together.status == Status::kOptimal);
    CHECK(together.cost == alone.cost);
  }

  TEST_CASE("threads share a graduated assignment") {
    Random random(6);
    const SquareMatrix a = random_square(random, 130);
    const MatrixProblem problem({a, a, {}, {}, {}});
    const MatrixLayout layout = MatrixLayout::make(problem, {}).value();
    Deadline deadline;
    const MatrixForm form(layout, deadline);
    const FloatForm floats(form, deadline);
    Team team(3, deadline);
    const auto run = [&] {
      Random own(1);
      return softassign(floats, {3, 1.0, false, {}}, own, team);
    };
    CHECK(run() == run());
  }
}

}  // namespace
}  // namespace dualmatch::matrix
