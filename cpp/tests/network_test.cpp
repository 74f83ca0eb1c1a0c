// The heuristics for sparse graphs, on small problems of every kind.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "dualmatch/solve.hpp"
#include "matrix/network/alignment.hpp"
#include "matrix/network/annealing.hpp"
#include "matrix/network/fusion.hpp"
#include "matrix/network/isomorphism.hpp"
#include "random_matrices.hpp"

namespace dualmatch::matrix {
namespace {

// A permutation of finite cost, if there is one.
std::optional<Permutation> any_permutation(const FactoredForm& form,
                                           const std::vector<Assignment>& fixed) {
  Options options;
  options.time_limit = kInfinity;
  options.fixed = fixed;
  options.callback = [](const Progress&) { return true; };
  MatrixProblemData data = form.layout().problem().data();
  data.a = SquareMatrix::sparse(data.a.size(), {});
  const Result result = solve(MatrixProblem(std::move(data)), options);
  if (!result.assignment) return {};
  return form.layout().project(*result.assignment);
}

// Calls check(network, start, random) for seeded problems that have products and a matching.
template <class Check>
void for_networks(int count, Index largest, const Check& check) {
  Random random(11);
  Deadline deadline;
  int n_checked = 0;
  for (int k = 0; k < count; ++k) {
    CAPTURE(k);
    const Index n = 3 + random.below(largest - 2);
    const MatrixProblem problem = random_matrices(random, n, 3 + random.below(largest - 2));
    std::vector<Assignment> fixed;
    if (k % 3 == 0) fixed.push_back({random.below(n), random.below(problem.n_labels())});
    const std::optional<Layout> layout = Layout::make(problem, fixed);
    if (!layout) continue;
    const FactoredForm form(*layout, deadline);
    const std::optional<Permutation> start = any_permutation(form, fixed);
    if (form.products().empty() || !start) continue;
    check(Network(form, deadline), *start, random);
    ++n_checked;
  }
  CHECK(n_checked > count / 3);
}

TEST_CASE("annealing without heat never loses") {
  int n_gains = 0;
  for_networks(100, 16, [&](const Network& network, Permutation permutation, Random& random) {
    Deadline deadline;
    for (int k = 0; k < 4; ++k) {
      const double before = network.form().cost(permutation, deadline);
      permutation = anneal(network, permutation, {0.0, 1.0, {}}, random, deadline);
      const double after = network.form().cost(permutation, deadline);
      CHECK(after <= before + 1e-9);
      n_gains += after < before ? 1 : 0;
    }
  });
  CHECK(n_gains > 40);
}

TEST_CASE("an alignment offers only permutations that keep every rule, each better than the last") {
  for_networks(40, 24, [](const Network& network, const Permutation& start, Random& random) {
    Deadline deadline;
    Team team(1, deadline);
    double cost = network.form().cost(start, deadline);
    const auto take = [&](const Permutation& permutation) {
      CHECK(
          std::is_permutation(permutation.begin(), permutation.end(), start.begin(), start.end()));
      const double next = network.form().cost(permutation, deadline);
      CHECK(next < cost);
      cost = next;
      return true;
    };
    Alignment alignment(network, {start, cost}, take, random.next(), team);
    for (int k = 0; k < 6; ++k) alignment.advance();
  });
}

SquareMatrix random_graph(Random& random, Index size, double weight) {
  std::vector<double> values(size * size, 0.0);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < i; ++j) {
      values[i * size + j] = values[j * size + i] = random.below(2) == 0 ? weight : 0.0;
    }
  }
  return SquareMatrix::dense(size, values.data());
}

TEST_CASE("a fusion is no worse than any permutation within the union") {
  Random random(12);
  Deadline deadline;
  Team team(1, deadline);
  int n_better = 0;
  for (int k = 0; k < 40; ++k) {
    CAPTURE(k);
    const MatrixProblem problem(
        {random_graph(random, 7, 1.0), random_graph(random, 7, -1.0), {}, {}, {}});
    const Layout layout = Layout::make(problem, {}).value();
    const FactoredForm form(layout, deadline);
    const Network network(form, deadline);
    Permutation permutation{0, 1, 2, 3, 4, 5, 6};
    std::vector<Permutation> parents(3, permutation);
    for (Permutation& parent : parents) random.shuffle(parent);
    const auto is_in_union = [&](Index row) {
      return std::any_of(parents.begin(), parents.end(), [&](const Permutation& parent) {
        return parent[row] == permutation[row] && network.link_gain(row, parent) > 0;
      });
    };
    const Permutation rows = permutation;
    double optimum = 0.0;
    do {
      if (!std::all_of(rows.begin(), rows.end(), is_in_union)) continue;
      optimum = std::min(optimum, form.cost(permutation, deadline));
    } while (std::next_permutation(permutation.begin(), permutation.end()));
    double best_parent = 0.0;
    for (const auto& parent : parents) {
      best_parent = std::min(best_parent, form.cost(parent, deadline));
    }
    const Fusion fusion =
        fuse(network, {&parents[0], &parents[1], &parents[2]}, kInfinity, k, team);
    const double cost = form.cost(fusion.permutation, deadline);
    CHECK(cost <= std::min(optimum, best_parent));
    n_better += cost < best_parent ? 1 : 0;
  }
  CHECK(n_better > 5);
}

TEST_CASE("an isomorphism is found with its weights, directions and loops") {
  Random random(13);
  Deadline deadline;
  for (int k = 0; k < 200; ++k) {
    CAPTURE(k);
    const Index n = 2 + random.below(12);
    const SquareMatrix a = random_square(random, n);
    Permutation order(n);
    std::iota(order.begin(), order.end(), 0);
    random.shuffle(order);
    std::vector<double> b(n * n);
    double optimum = 0.0;
    for (Index i = 0; i < n * n; ++i) {
      b[order[i / n] * n + order[i % n]] = -2 * a.at(i / n, i % n);
      optimum -= 2 * a.at(i / n, i % n) * a.at(i / n, i % n);
    }
    const MatrixProblem problem({a, SquareMatrix::dense(n, b.data()), {}, {}, {}});
    const Layout layout = Layout::make(problem, {}).value();
    const FactoredForm form(layout, deadline);
    if (form.products().empty()) continue;
    const auto found = find_isomorphism(Network(form, deadline), random, deadline);
    REQUIRE(found);
    CHECK(form.cost(*found, deadline) == doctest::Approx(optimum));
  }
}

TEST_SUITE("threads") {
  TEST_CASE("threads share an alignment") {
    Random random(14);
    std::vector<MatrixEntry> a;
    std::vector<MatrixEntry> b;
    for (int k = 0; k < 300; ++k) {
      const Index i = random.below(100);
      const Index j = random.below(100);
      if (k % 20 != 0) a.push_back({i, j, 1.0});
      if (k % 20 != 1) b.push_back({99 - i, 99 - j, -1.0});
    }
    const MatrixProblem problem(
        {SquareMatrix::sparse(100, a), SquareMatrix::sparse(100, b), {}, {}, {}});
    Options options;
    options.time_limit = kInfinity;
    options.max_iterations = 3;
    options.threads = 3;
    const Result result = solve(problem, options);
    CHECK(result.cost <= -260);
    CHECK(solve(problem, options).assignment == result.assignment);
  }
}

}  // namespace
}  // namespace dualmatch::matrix
