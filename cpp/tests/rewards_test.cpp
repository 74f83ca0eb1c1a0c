#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "dualmatch/solve.hpp"
#include "model/states.hpp"
#include "random_problems.hpp"
#include "search/coarse_costs.hpp"
#include "search/exact_search.hpp"
#include "search/primal/chains.hpp"
#include "search/rewards.hpp"
#include "search/tree/mirrors.hpp"
#include "search/tree/ring_bound.hpp"
#include "search/tree/star_search.hpp"

namespace dualmatch::testing {
namespace {

struct Molecule {
  std::vector<int> elements;
  std::vector<std::pair<Index, Index>> bonds;
};

// A ring or a path, with branches that often come in like pairs.
Molecule random_molecule(Index size, Random& random) {
  Molecule molecule;
  const Index core = std::min(size, 3 + random.below(4));
  molecule.elements.assign(core, 0);
  for (Index atom = 1; atom < core; ++atom) molecule.bonds.emplace_back(atom - 1, atom);
  if (core > 2 && random.below(3) > 0) molecule.bonds.emplace_back(0, core - 1);
  for (Index atom = core; atom < size; ++atom) {
    const bool is_twin = atom > core && random.below(2) == 0;
    molecule.bonds.emplace_back(is_twin ? molecule.bonds.back().first : random.below(atom), atom);
    molecule.elements.push_back(is_twin ? molecule.elements.back() : random.below(3));
  }
  return molecule;
}

// A kept bond gains 3 units and a changed element costs 13, as in the costs of chemistry.
ProblemData molecule_problem(Index n_nodes, Index n_labels, double unit, Random& random) {
  const Molecule first = random_molecule(n_nodes, random);
  const Molecule second = random_molecule(n_labels, random);
  ProblemData data;
  data.n_nodes = n_nodes;
  data.n_labels = n_labels;
  data.unassigned.assign(n_nodes,
                         n_nodes <= n_labels && random.below(2) == 0 ? kInfinity : 7 * unit);
  data.unused.assign(n_labels, 6 * unit);
  for (Index a = 0; a < n_nodes * n_labels; ++a) {
    data.assignments.push_back({a / n_labels, a % n_labels});
    const bool is_same = first.elements[a / n_labels] == second.elements[a % n_labels];
    data.unary.push_back(is_same ? 0.0 : 13 * unit);
  }
  const double gain = random.below(2) == 0 ? 3 : 9;
  for (const auto& [i, j] : first.bonds) {
    const double cost = -unit * (first.elements[j] == 0 ? 3 : gain);
    for (const auto& [k, l] : second.bonds) {
      data.pairs.push_back({(i * n_labels) + k, (j * n_labels) + l, cost});
      data.pairs.push_back({(i * n_labels) + l, (j * n_labels) + k, cost});
    }
  }
  return data;
}

ProblemData small_problem(Random& random, double unit = 1.0) {
  const Index n_nodes = 3 + random.below(4);
  return molecule_problem(n_nodes, 3 + random.below(4), unit, random);
}

}  // namespace

TEST_CASE("the search by stars bounds what it has not found") {
  Random random(1);
  Deadline deadline;
  int n_proven = 0;
  for (int trial = 0; trial < 150; ++trial) {
    CAPTURE(trial);
    const ProblemData data = small_problem(random, trial % 2 == 0 ? 1.0 : std::sqrt(2.0));
    const Problem problem(data);
    const double optimum = brute_force(data);
    REQUIRE(has_sparse_rewards(problem, problem.n_pairs()));
    Incumbent incumbent(problem);
    if (trial % 3 == 0) incumbent.lower_ceiling(optimum + random.below(5) - 2);
    const double bound =
        search_by_stars(problem, survey_costs(problem, deadline), 1e-7, incumbent, deadline);
    CHECK(std::min(bound, incumbent.cost()) <= optimum + 1e-12);
    n_proven += bound >= std::min(optimum, incumbent.ceiling()) - 1e-6 ? 1 : 0;
  }
  CHECK(n_proven > 140);
}

TEST_CASE("coarse costs keep every matching on their step, and on the right side") {
  Random random(2);
  Deadline deadline;
  int n_rounded = 0;
  for (int trial = 0; trial < 40; ++trial) {
    const ProblemData data = small_problem(random);
    const Problem problem(data);
    const auto coarse = CoarseCosts::find(problem, survey_costs(problem, deadline).step, deadline);
    if (!coarse) continue;
    n_rounded += coarse->least_loss() < kInfinity ? 1 : 0;
    const Problem down = coarse->rounded_down(deadline);
    const Problem up = coarse->rounded_up(deadline);
    const double origin = brute_force(down.data());
    bool holds = true;
    for_each_matching(data, [&](const Matching& matching) {
      const double cost = plain_cost(data, matching);
      if (cost == kInfinity) return;
      const double low = down.evaluate(matching);
      const double high = up.evaluate(matching);
      holds = holds && (low == cost ? high == cost : low + coarse->least_loss() <= cost) &&
              cost <= high && std::fmod(low - origin, coarse->step().size) == 0.0 &&
              std::fmod(high - origin, coarse->step().size) == 0.0;
    });
    CHECK(holds);
  }
  CHECK(n_rounded > 10);
}

TEST_CASE("a mirror changes no matching's cost") {
  Random random(3);
  Deadline deadline;
  std::size_t n_mirrors = 0;
  for (int trial = 0; trial < 40; ++trial) {
    ProblemData data = small_problem(random);
    if (trial % 2 == 0) data.pairs[random.below(data.pairs.size())].cost -= 1;
    const Problem problem(data);
    const std::vector<Mirror> mirrors = find_mirrors(problem, deadline);
    n_mirrors += mirrors.size();
    bool holds = true;
    for_each_matching(data, [&](const Matching& matching) {
      for (const Mirror& mirror : mirrors) {
        Matching image(matching.size(), kNoLabel);
        for (Index node = 0; node < problem.n_nodes(); ++node) {
          if (matching[node] == kNoLabel) continue;
          const Index a = mirror.reflect(problem, problem.find(node, matching[node]));
          image[problem.node(a)] = problem.label(a);
        }
        holds = holds && problem.evaluate(image) == problem.evaluate(matching);
      }
    });
    CHECK(holds);
  }
  CHECK(n_mirrors > 40);
}

TEST_CASE("the tree alone finds on symmetric problems what the whole method does") {
  Random random(4);
  Deadline deadline;
  for (int trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const Index n_nodes = 7 + random.below(8);
    const Problem problem(molecule_problem(n_nodes, 7 + random.below(8), 1.0, random));
    Team team(1 + (trial % 2), deadline);
    ExactSearch search(problem, {}, {},
                       {survey_costs(problem, deadline), 0, 1e8, Heuristics::kNone}, deadline);
    while (!search.is_closed()) search.step(0.0, team);
    const Result result = solve(problem);
    CHECK(search.incumbent().cost() == result.cost);
    CHECK(search.bound() == result.bound);
  }
}

TEST_CASE("the cuts on rings hold for every matching") {
  Random random(6);
  Deadline deadline;
  Team team(1, deadline);
  int n_cut = 0;
  for (int trial = 0; trial < 200; ++trial) {
    CAPTURE(trial);
    const ProblemData data = molecule_problem(3 + random.below(3), 8, 1.0, random);
    const Problem problem(data);
    const CostSurvey survey = survey_costs(problem, deadline);
    pair_coupled::LpSolver relaxation(problem, {}, survey, team);
    for (int epoch = 0; epoch < 6; ++epoch) relaxation.advance(team);
    RingBound rings(relaxation, survey, team);
    if (rings.is_done()) continue;
    while (!rings.is_done()) rings.advance(team);
    n_cut += rings.bound() > relaxation.estimate() + 0.1 ? 1 : 0;
    bool holds = true;
    for_each_matching(data, [&](const Matching& matching) {
      const double cost = problem.evaluate(matching);
      holds = holds && rings.bound() <= cost;
      for (Index node = 0; node < problem.n_nodes(); ++node)
        holds = holds && rings.state_bounds()[state_of(problem, node, matching[node])] <= cost;
    });
    CHECK(holds);
  }
  CHECK(n_cut > 3);
}

TEST_CASE("chains reach the optimum of small problems") {
  Random random(5);
  Deadline deadline;
  Team team(1, deadline);
  for (int trial = 0; trial < 30; ++trial) {
    CAPTURE(trial);
    const ProblemData data = small_problem(random);
    const Problem problem(data);
    const CostSurvey survey = survey_costs(problem, deadline);
    const pair_coupled::LpSolver relaxation(problem, {}, survey, team);
    Incumbent incumbent(problem);
    incumbent.offer(relaxation.certificate().linear().matching());
    ChainSearch chains(problem, survey, deadline);
    chains.follow(relaxation);
    chains.search(1e6, random, incumbent);
    CHECK(incumbent.cost() == brute_force(data));
  }
}

}  // namespace dualmatch::testing
