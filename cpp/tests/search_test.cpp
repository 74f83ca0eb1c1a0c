#include "search/neighbourhood.hpp"
#include "search/tree/branch_and_bound.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "model/states.hpp"
#include "random_problems.hpp"
#include "search/primal/fusion.hpp"

namespace dualmatch::testing {
namespace {

// A random problem as a method gets it, or nothing where that leaves no assignment.
std::optional<Problem> reduced_problem(Random& random, const Shape& shape) {
  const Problem whole(random_problem(random, shape));
  Deadline deadline;
  const auto rest = Restriction::make(whole, std::vector<Choice>(count_states(whole)), deadline);
  if (!rest || rest->problem().n_assignments() == 0) return {};
  return rest->problem();
}

// Every node must be matched, and every pair of assignments has a cost.
Problem dense_problem(Index size, Random& random) {
  ProblemData data;
  data.n_nodes = data.n_labels = size;
  data.unassigned.assign(size, kInfinity);
  for (Index a = 0; a < size * size; ++a) {
    data.assignments.push_back({a / size, a % size});
    for (Index b = 0; b < a; ++b) data.pairs.push_back({a, b, random.uniform() - 0.5});
  }
  return Problem(std::move(data));
}

// Two random graphs; a pair of nodes or of labels that is an edge pays for all that it is matched
// to. A few other terms have either sign.
Problem two_sided_problem(Index size, Random& random) {
  std::vector<char> is_edge(2UL * size * size);
  for (char& entry : is_edge) entry = random.uniform() < 0.3 ? 1 : 0;
  const auto has_edge = [&](Index graph, Index u, Index v) {
    return is_edge[(((graph * size) + std::min(u, v)) * size) + std::max(u, v)] != 0;
  };
  ProblemData data;
  data.n_nodes = data.n_labels = size;
  for (Index a = 0; a < size * size; ++a) {
    data.assignments.push_back({a / size, a % size});
    data.unary.push_back(-3.0 - random.uniform());
    for (Index b = 0; b < a; ++b) {
      if (has_edge(0, a / size, b / size) || has_edge(1, a % size, b % size)) {
        data.pairs.push_back({a, b, 2 * random.uniform()});
      } else if (random.uniform() < 0.1) {
        data.pairs.push_back({a, b, (3 * random.uniform()) - 1});
      }
      if (b > 0 && random.uniform() < 0.1) data.triples.push_back({a, b, random.below(b), 2.0});
    }
  }
  return Problem(std::move(data));
}

void check_certificate(const ProblemData& data, const Problem& problem,
                       const pair_coupled::Program& program, const pair_coupled::Point& point) {
  Deadline deadline;
  Team team(1, deadline);
  pair_coupled::Certificate certificate(program);
  certificate.update(point, team);
  const bool is_finite = certificate.bound() < kInfinity;
  const auto bounds = is_finite ? certificate.state_bounds(point, team) : std::vector<double>();
  bool holds = true;
  for_each_matching(data, [&](const Matching& matching) {
    const double cost = plain_cost(data, matching);
    holds = holds && certificate.bound() <= cost + 1e-12;
    for (Index node = 0; is_finite && node < problem.n_nodes(); ++node) {
      holds = holds && bounds[state_of(problem, node, matching[node])] <= cost + 1e-12;
    }
  });
  CHECK(holds);
}

}  // namespace

TEST_CASE("the certificate's bounds hold at the solver's point and at any other") {
  Random random(2);
  Deadline deadline;
  Team team(1, deadline);
  for (int trial = 0; trial < 400; ++trial) {
    CAPTURE(trial);
    const auto problem = reduced_problem(random, {4, true, trial % 3 == 0});
    if (!problem) continue;
    pair_coupled::LpSolver relaxation(*problem, {}, survey_costs(*problem, deadline), team);
    for (int epoch = 0; epoch < 3 && relaxation.certificate().bound() < kInfinity; ++epoch) {
      relaxation.advance(team);
    }
    const pair_coupled::Program& program = relaxation.program();
    pair_coupled::Point point = relaxation.point();
    check_certificate(problem->data(), *problem, program, point);
    for (Index row = 1; row < program.n_rows(); ++row) {
      point.multiplier[row] +=
          random.uniform() - (program.row_role[row] != pair_coupled::Role::kOwning ? 0.0 : 0.5);
    }
    check_certificate(problem->data(), *problem, program, point);
  }
}

TEST_CASE("the bounds hold where far terms are left out, however far the multipliers then move") {
  Random random(6);
  Deadline deadline;
  Team team(1, deadline);
  int sieved = 0;
  for (int trial = 0; trial < 400; ++trial) {
    CAPTURE(trial);
    const auto problem = reduced_problem(random, {4, true, trial % 3 == 0});
    if (!problem) continue;
    const CostSurvey survey = survey_costs(*problem, deadline);
    pair_coupled::LpSolver whole(*problem, {}, survey, team);
    if (whole.certificate().bound() == kInfinity) continue;
    whole.advance(team);
    pair_coupled::WarmStart start = whole.save(team);
    start.pace.range = (trial % 4) * random.uniform() * survey.typical / 4;
    const pair_coupled::LpSolver part(*problem, start, survey, team);
    const pair_coupled::Program& program = part.program();
    sieved += program.n_terms() < whole.program().n_terms() ? 1 : 0;
    pair_coupled::Point point = part.point();
    check_certificate(problem->data(), *problem, program, point);
    for (Index row = 1; row < program.n_rows(); ++row) {
      if (program.row_role[row] == pair_coupled::Role::kOwning)
        point.multiplier[row] += survey.typical * (random.uniform() - 0.7);
    }
    check_certificate(problem->data(), *problem, program, point);
  }
  CHECK(sieved > 50);
}

TEST_CASE("the bounds hold with blocks and full edges of labels, at any multipliers") {
  Random random(8);
  Deadline deadline;
  Team team(1, deadline);
  int with_both = 0;
  for (int trial = 0; trial < 300; ++trial) {
    CAPTURE(trial);
    const Problem problem = two_sided_problem(4, random);
    pair_coupled::LpSolver relaxation(problem, {}, survey_costs(problem, deadline), team);
    for (int epoch = 0; epoch < 4; ++epoch) {
      if (epoch == 2 && trial % 2 == 0) relaxation.tighten(deadline);
      relaxation.advance(team);
    }
    const pair_coupled::Program& program = relaxation.program();
    const bool has_label_terms = program.n_node_terms < program.n_pair_terms;
    with_both += has_label_terms && !program.blocks.list.empty() ? 1 : 0;
    pair_coupled::Point point = relaxation.point();
    check_certificate(problem.data(), problem, program, point);
    for (Index row = 1; row < program.n_rows(); ++row) {
      const double moved = point.multiplier[row] + (0.2 * (random.uniform() - 0.5));
      point.multiplier[row] = std::max(moved, program.row_floor[row]);
    }
    for (std::size_t k = 1; k < point.block_multiplier.size(); ++k) {
      point.block_multiplier[k] *= 2 * random.uniform();
    }
    check_certificate(problem.data(), problem, program, point);
  }
  CHECK(with_both > 50);
}

TEST_CASE("sparse penalties get terms only where they matter, and yet raise the bound in full") {
  // Groups of nodes with labels of their own. Not all of a group should take their cheapest.
  constexpr Index kGroups = 40;
  constexpr Index kLabels = 50;
  for (const Index order : {2, 3}) {
    CAPTURE(order);
    ProblemData data;
    data.n_nodes = order * kGroups;
    data.n_labels = data.n_nodes * kLabels;
    data.unassigned.assign(data.n_nodes, kInfinity);
    for (Index a = 0; a < data.n_labels; ++a) {
      data.assignments.push_back({a / kLabels, a});
      data.unary.push_back(a % kLabels);
      if (a % (order * kLabels) != 0) continue;
      if (order == 2) data.pairs.push_back({a, a + kLabels, 5.0});
      if (order == 3) data.triples.push_back({a, a + kLabels, a + (2 * kLabels), kInfinity});
    }
    const Problem problem(std::move(data));
    Deadline deadline;
    Team team(1, deadline);
    pair_coupled::LpSolver relaxation(problem, {}, survey_costs(problem, deadline), team);
    for (int epoch = 0; epoch < 12; ++epoch) relaxation.advance(team);
    CHECK(relaxation.certificate().bound() == doctest::Approx(kGroups).epsilon(1e-3));
    CHECK(relaxation.program().n_terms() <= kGroups);
  }
}

TEST_CASE("a state in use does not keep a reward whose other end sleeps") {
  // Node 1's second label has a reward with node 0's only one, but costs far more than that.
  ProblemData data;
  data.n_nodes = 3;
  data.n_labels = 4;
  data.unassigned.assign(3, kInfinity);
  data.assignments = {{0, 0}, {1, 1}, {1, 2}, {2, 3}};
  data.unary = {0.0, 0.0, 100.0, 0.0};
  data.pairs = {{0, 2, -1.0}, {1, 3, -1.0}};
  const Problem problem(std::move(data));
  Deadline deadline;
  Team team(1, deadline);
  pair_coupled::LpSolver relaxation(problem, {}, survey_costs(problem, deadline), team);
  for (int epoch = 0; epoch < 8; ++epoch) relaxation.advance(team);
  CHECK(relaxation.certificate().bound() == doctest::Approx(-1.0).epsilon(1e-3));
}

TEST_CASE("the primal search finds the optimum of small problems with no bound to guide it") {
  Random random(9);
  Deadline deadline;
  int found = 0;
  int solvable = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const auto problem = reduced_problem(random, {5, trial % 2 == 0, true});
    const double optimum = problem ? brute_force(problem->data()) : kInfinity;
    if (optimum == kInfinity) continue;
    PrimalSearch search(*problem, survey_costs(*problem, deadline), deadline);
    Incumbent incumbent(*problem);
    search.explore(Greedy(*problem), 1e5, random, incumbent);
    ++solvable;
    found += incumbent.cost() <= optimum + 1e-9 ? 1 : 0;
  }
  CHECK(solvable > 100);
  CHECK(found >= 0.97 * solvable);
}

TEST_CASE("searches of neighbourhoods take a poor matching to the optimum") {
  // A chain of nodes, each with labels of its own and a reward for agreeing with the one before.
  constexpr Index kNodes = 60;
  ProblemData data;
  data.n_nodes = kNodes;
  data.n_labels = 8 * kNodes;
  data.unassigned.assign(kNodes, kInfinity);
  for (Index a = 0; a < data.n_labels; ++a) {
    data.assignments.push_back({a / 8, a});
    if (a >= 8) data.pairs.push_back({a - 8, a, a % 8 == 5 ? -2.0 : -1.0});
  }
  const Problem problem(std::move(data));
  Deadline deadline;
  Team team(1, deadline);
  const SearchSettings settings{survey_costs(problem, deadline), 0, 1e6};
  pair_coupled::LpSolver relaxation(problem, {}, settings.survey, team);
  for (int epoch = 0; epoch < 4; ++epoch) relaxation.advance(team);
  Matching poor(kNodes);
  for (Index node = 0; node < kNodes; ++node) poor[node] = 8 * node;

  Random random(7);
  Neighbourhoods neighbourhoods(problem, settings, deadline);
  for (const bool is_region : {false, true}) {
    CAPTURE(is_region);
    Incumbent incumbent(problem);
    incumbent.offer(poor);
    for (int turn = 0; turn < (is_region ? 100 : 1); ++turn) {
      if (neighbourhoods.choose(relaxation, *incumbent.matching(), 1e7, random, team))
        neighbourhoods.search(1e7, random, incumbent);
    }
    CHECK(incumbent.cost() == -2.0 * (kNodes - 1));
  }
}

TEST_CASE("a fusion is no worse than either matching, and local search no worse than its start") {
  Random random(3);
  Deadline deadline;
  for (int trial = 0; trial < 400; ++trial) {
    CAPTURE(trial);
    const auto problem = reduced_problem(random, {5, true, trial % 3 == 0});
    if (!problem) continue;
    const ProblemData data = problem->data();
    std::vector<Matching> all;
    for_each_matching(data, [&](const Matching& matching) { all.push_back(matching); });
    const Matching& first = all[random.below(all.size())];
    const Matching& second = all[random.below(all.size())];
    const CostSurvey survey = survey_costs(*problem, deadline);
    const double cost = plain_cost(data, first);
    CHECK(plain_cost(data, fuse(*problem, survey, first, second, deadline)) <=
          std::min(cost, plain_cost(data, second)) + 1e-9);
    CHECK(plain_cost(data, LocalSearch(*problem, survey, deadline).explore(first, 2000, random)) <=
          cost + 1e-6);
  }
}

TEST_CASE("a bound is rounded up to the next cost that a matching can have") {
  CHECK(Cutoff{10.0, 0.0, {2.0, true}}.round_up(4.5) == 6.0);
  CHECK(Cutoff{10.0, 0.0, {2.0, true}}.round_up(6.0) == 6.0);
  CHECK(Cutoff{10.0, 0.0, {2.0, true}}.excludes(8.1));
  CHECK_FALSE(Cutoff{10.0, 0.0, {2.0, true}}.excludes(8.0));
  CHECK_FALSE(Cutoff{10.0, 0.0, {0.0, true}}.excludes(9.9));
  CHECK(Cutoff{10.3, 0.0, {1.0, false}}.round_up(8.0) <= 8.3);
}

TEST_SUITE("threads") {
  TEST_CASE("branch and bound finds the optimum on any number of threads, and with no memory") {
    Random random(4);
    Deadline deadline;
    for (int trial = 0; trial < 6; ++trial) {
      CAPTURE(trial);
      const Problem problem = dense_problem(7, random);
      Matching matching = {0, 1, 2, 3, 4, 5, 6};
      double optimum = kInfinity;
      do {
        optimum = std::min(optimum, problem.evaluate(matching));
      } while (std::next_permutation(matching.begin(), matching.end()));

      // The tree starts with no matching and no bound, so it has to branch.
      const CostSurvey survey = survey_costs(problem, deadline);
      Team team(1 + (trial / 2), deadline);
      const pair_coupled::LpSolver relaxation(problem, {}, survey, team);
      Branch trunk{-kInfinity, std::vector<Choice>(count_states(problem)),
                   std::make_shared<pair_coupled::WarmStart>(relaxation.save(team))};
      BranchAndBound tree(problem, std::move(trunk), {survey, 0, trial % 2 == 0 ? 1e8 : 0.0},
                          deadline);

      Incumbent incumbent(problem);
      while (!tree.is_exhausted()) {
        tree.step(1e-9, incumbent, team);
        CHECK(std::min(tree.bound(), incumbent.cost()) <= optimum);
      }
      CHECK(incumbent.cost() == optimum);
    }
  }

  TEST_CASE("a large epoch on three threads repeats, and agrees with one thread") {
    Random random(5);
    const Problem problem = dense_problem(17, random);
    const auto bound_with = [&problem](int threads) {
      Deadline deadline;
      Team team(threads, deadline);
      pair_coupled::LpSolver relaxation(problem, {}, survey_costs(problem, deadline), team);
      for (int epoch = 0; epoch < 3; ++epoch) relaxation.advance(team);
      return relaxation.certificate().bound();
    };
    const double bound = bound_with(3);
    CHECK(bound == bound_with(3));
    CHECK(bound == doctest::Approx(bound_with(1)).epsilon(1e-3));
  }
}

}  // namespace dualmatch::testing
