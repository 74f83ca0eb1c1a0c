// The parts of the factored solver, each against enumeration.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <vector>

#include "dualmatch/solve.hpp"
#include "matrix/bounds/convex_root.hpp"
#include "matrix/bounds/eigenvectors.hpp"
#include "matrix/bounds/rearrangement.hpp"
#include "matrix/primal/embedding.hpp"
#include "matrix/primal/population.hpp"
#include "matrix/primal/softassign.hpp"
#include "matrix/primal/swaps.hpp"
#include "matrix/tree.hpp"
#include "matrix/twins.hpp"
#include "model/matrix_costs.hpp"
#include "random_matrices.hpp"
#include "random_problems.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {
namespace {

// The most that one swap gains.
double best_gain(const FactoredForm& form, Permutation permutation) {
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

TEST_CASE("an expansion charges what the matrices do, and no less than the first bounds") {
  Random random(1);
  Deadline deadline;
  for (int k = 0; k < 300; ++k) {
    const Index n = random.below(5);
    const MatrixProblem problem = random_matrices(random, n, random.below(5));
    const ProblemData data = problem.expand().data();
    const double bound =
        std::max(summary_of(problem).bound, rearrangement_bound(problem, deadline));
    bool agrees = true;
    testing::for_each_matching(data, [&](const Matching& matching) {
      const double cost = problem.evaluate(matching);
      const double plain = testing::plain_cost(data, matching);
      agrees = agrees && (cost == plain || std::abs(cost - plain) < 1e-9);
      agrees = agrees && bound <= cost;
    });
    CHECK(agrees);
  }
}

// Whether the bound, and that of each branch, is below all the permutations that it speaks of.
bool holds(Bound& bound, const FactoredForm& form, const Remainder& rest,
           const std::vector<Member>& all, Pacer& pacer) {
  const double value = bound.solve(rest, pacer);
  if (value == -kInfinity) return true;
  for (const Member& member : all) {
    const auto is_kept = [&member](Placement x) { return member.permutation[x.row] == x.column; };
    if (!std::all_of(rest.partial.placed.begin(), rest.partial.placed.end(), is_kept)) continue;
    // A decimal cost may be a few units in the last place below the step that it stands for.
    const double cost = member.cost + 1e-14;
    if (!(form.certify(value) <= cost)) return false;
    for (Index r = 0; r < rest.rows.n_open(); ++r) {
      const Index c = rest.columns.position[member.permutation[rest.rows.open[r]]];
      if (!(form.certify(value + bound.reduced_cost(r, c)) <= cost)) return false;
    }
  }
  return true;
}

Diagonals zero_diagonals(const FactoredForm& form) {
  return {std::vector<double>(form.n_columns()), std::vector<double>(form.n_columns())};
}

TEST_CASE("no bound passes a permutation of its remainder") {
  Random random(2);
  Deadline deadline;
  Team team(1, deadline);
  Pacer pacer(deadline);
  int n_convex_leads = 0;
  for (int k = 0; k < 600; ++k) {
    CAPTURE(k);
    const Index n = 2 + random.below(4);
    const MatrixProblem problem = random_matrices(random, n, k % 2 == 0 ? n : 2 + random.below(4));
    const std::optional<Layout> layout = Layout::make(problem, {});
    if (!layout) continue;
    const FactoredForm form(*layout, deadline);
    const std::vector<Member> all = all_permutations(form);
    if (form.products().empty() || all.empty()) continue;
    const auto sorted = sort_products(form, deadline);
    const Diagonals any{random_values(random, form.n_columns(), 0.3, 0.0),
                        random_values(random, form.n_columns(), 0.3, 0.0)};
    GilmoreLawler gilmore_lawler(form, sorted);
    ConvexBound eigenvalue(form, zero_diagonals(form), 0, team);
    ConvexBound convex(form, zero_diagonals(form), 20, team);
    ConvexBound with_diagonals(form, any, 3, team);
    Remainder rest(form);
    n_convex_leads += convex.solve(rest, pacer) > gilmore_lawler.solve(rest, pacer) ? 1 : 0;
    const Permutation& path = all[random.below(all.size())].permutation;
    while (rest.rows.n_open() > 0) {
      REQUIRE(holds(gilmore_lawler, form, rest, all, pacer));
      for (Bound* bound : {&eigenvalue, &convex, &with_diagonals}) {
        REQUIRE(holds(*bound, form, rest, all, pacer));
      }
      const Index row = rest.rows.open[random.below(rest.rows.n_open())];
      rest.partial.place(form, {row, path[row]});
      rest.list_lines(form);
    }
  }
  CHECK(n_convex_leads > 10);
}

// Here the bound is tight, so only its allowance keeps rounding from taking it past the optimum.
TEST_CASE("the eigenvalue bound reaches an isomorphism from below") {
  Random random(4);
  Deadline deadline;
  Team team(1, deadline);
  Pacer pacer(deadline);
  for (int k = 0; k < 60; ++k) {
    CAPTURE(k);
    const Index n = k == 0 ? 128 : 2 + random.below(40);
    const double unit = std::ldexp(1.0, k % 3 == 0 ? 0 : random.below(200) - 100);
    Permutation order(n);
    std::iota(order.begin(), order.end(), 0);
    random.shuffle(order);
    std::vector<double> a(n * n);
    std::vector<double> b(n * n);
    double optimum = 0.0;
    for (Index i = 0; i < n * n; ++i) {
      const Index row = i / n;
      const Index column = i % n;
      if (row == column) continue;
      const bool is_mirrored = k % 2 == 0 && column < row;
      a[i] = is_mirrored ? a[column * n + row] : unit * (1 + random.below(k % 4 < 2 ? 2 : 1000));
      b[order[row] * n + order[column]] = -a[i];
      optimum -= a[i] * a[i];
    }
    const MatrixProblem problem(
        {SquareMatrix::dense(n, a.data()), SquareMatrix::dense(n, b.data()), {}, {}, {}});
    const Layout layout = Layout::make(problem, {}).value();
    const FactoredForm form(layout, deadline);
    const double bound =
        ConvexBound(form, zero_diagonals(form), 0, team).solve(Remainder(form), pacer);
    CHECK(bound <= optimum);
    CHECK(bound >= optimum * (1 + 1e-8));
  }
}

TEST_CASE("an eigendecomposition is interrupted") {
  Random random(8);
  Table<double> matrix(400, 400);
  for (Index i = 0; i < 400; ++i) {
    for (Index j = 0; j <= i; ++j) matrix[i][j] = matrix[j][i] = random.uniform();
  }
  Deadline deadline(0.002);
  std::vector<double> values;
  Table<double> vectors;
  CHECK_THROWS_AS(find_eigenvectors(matrix, values, vectors, deadline), Expired);
}

void check_tree(const FactoredForm& form, double optimum, bool with_convex) {
  Deadline deadline;
  Team team(1, deadline);
  const Twins twins = find_twins(form, deadline);
  PermutationTree tree(form, twins, team);
  double cost = form.cost(tree.solve_root().value(), deadline);
  if (with_convex && !form.products().empty()) {
    ConvexRoot root(form, twins, team);
    while (!root.is_done()) root.advance(tree.bound(), cost);
    tree.add_bound([&] { return std::make_unique<ConvexBound>(form, root.diagonals(), 8, team); },
                   root.bound());
  }
  while (tree.bound() < cost - 1e-9) {
    REQUIRE(tree.bound() <= optimum);
    for (const Permutation& found : tree.advance(3000, cost - 1e-9)) {
      cost = std::min(cost, form.cost(found, deadline));
    }
  }
  CHECK(cost == doctest::Approx(optimum));
}

TEST_CASE("branch and bound alone finds the optimum, and no bound on the way passes it") {
  for_small_forms(1500, [](const FactoredForm& form, double optimum) {
    for (const bool with_convex : {false, true}) check_tree(form, optimum, with_convex);
  });
}

// Each entry depends only on the difference of its row and column: bitwise, or around a ring.
SquareMatrix symmetrical_square(Random& random, Index size) {
  const std::vector<double> by_difference = random_values(random, size, 0.3, 0.0);
  const bool is_ring = random.below(2) == 0;
  std::vector<double> values(size * size);
  for (Index k = 0; k < size * size; ++k) {
    values[k] =
        by_difference[is_ring ? (k / size + size - k % size) % size : (k / size) ^ (k % size)];
  }
  return SquareMatrix::dense(size, values.data());
}

TEST_CASE("symmetries lose no optimum") {
  Random random(9);
  Deadline deadline;
  for (int k = 0; k < 40; ++k) {
    CAPTURE(k);
    const SquareMatrix a = k % 2 == 0 ? symmetrical_square(random, 8) : random_square(random, 8);
    const SquareMatrix b = symmetrical_square(random, 8);
    const auto linear = random_values(random, k % 3 == 0 ? 64 : 0, 0.97, 0.0);
    const MatrixProblem problem({k % 4 == 1 ? b : a, k % 4 == 1 ? a : b, linear, {}, {}});
    Matching matching{0, 1, 2, 3, 4, 5, 6, 7};
    double optimum = kInfinity;
    do {
      optimum = std::min(optimum, problem.evaluate(matching));
    } while (std::next_permutation(matching.begin(), matching.end()));
    const Layout layout = Layout::make(problem, {}).value();
    check_tree(FactoredForm(layout, deadline), optimum, k % 5 < 2);
  }
}

TEST_CASE("a square grid has three kinds of cell, and five once a corner is placed") {
  std::vector<double> distances(81);
  for (int k = 0; k < 81; ++k) {
    distances[k] = std::abs(k / 27 - k % 9 / 3) + std::abs(k / 9 % 3 - k % 3);
  }
  const SquareMatrix grid = SquareMatrix::dense(9, distances.data());
  const MatrixProblem problem({grid, grid, {}, {}, {}});
  const Layout layout = Layout::make(problem, {}).value();
  Deadline deadline;
  Pacer pacer(deadline);
  const FactoredForm form(layout, deadline);
  const Twins twins = find_twins(form, deadline);
  Symmetries symmetries(form, twins, Symmetries::kColumns);
  symmetries.search(1e6, pacer);
  Remainder rest(form);
  std::vector<char> seen;
  std::vector<char> marks;
  symmetries.mark_distinct(rest.columns, seen, marks);
  CHECK(marks == std::vector<char>{1, 1, 0, 0, 1, 0, 0, 0, 0});
  rest.partial.place(form, {4, 0});
  rest.list_lines(form);
  symmetries.mark_distinct(rest.columns, seen, marks);
  CHECK(marks == std::vector<char>{1, 1, 0, 1, 1, 0, 0, 1});
}

TEST_CASE("an embedding is optimal") {
  int n_found = 0;
  for_small_forms(1000, [&n_found](const FactoredForm& form, double optimum) {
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
    const std::optional<Layout> layout = Layout::make(problem, {});
    if (!layout) continue;
    const FactoredForm form(*layout, deadline);
    const Twins twins = find_twins(form, deadline);
    if (form.products().empty() || !PermutationTree(form, twins, team).solve_root()) continue;
    const FloatForm floats(form, deadline);
    const Permutation start = softassign(floats, {4, 1.0, true, {}}, random, team);
    const double cost = form.cost(start, deadline);
    REQUIRE(cost < kInfinity);
    SwapSearch swaps(floats, twins);
    const Permutation searched = swaps.tabu_search(start, 300, random, team);
    CHECK(form.cost(searched, deadline) <= cost - best_gain(form, start) + 0.01);
    CHECK(best_gain(form, searched) < 0.01);
    CHECK(best_gain(form, swaps.descend(start, team)) < 0.01);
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
    const Layout layout = Layout::make(problem, {}).value();
    Deadline deadline;
    const FactoredForm form(layout, deadline);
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
