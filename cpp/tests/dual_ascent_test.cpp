// The methods from end to end, against brute force.
#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "dualmatch/solve.hpp"
#include "methods/methods.hpp"
#include "random_problems.hpp"

namespace dualmatch {
namespace {

constexpr std::array kPaperMethods = {"gm-o",  "gm-i",   "amp-o",  "amp-i",
                                      "amp-c", "amcf-o", "amcf-i", "amcf-c"};

Result run_method(const ProblemData& data, const std::string& method, bool tighten,
                  std::int64_t iterations = 1000, double gap = 1e-6) {
  Options options;
  options.method = method;
  options.tighten = tighten;
  options.max_iterations = iterations;
  options.time_limit = kInfinity;
  options.gap = gap;
  return solve(Problem(data), options);
}

template <class Change>
void change_costs(ProblemData& data, Change change) {
  for (auto* costs : {&data.unary, &data.unassigned, &data.unused}) {
    for (double& cost : *costs) change(cost);
  }
  for (PairTerm& term : data.pairs) change(term.cost);
  for (TripleTerm& term : data.triples) change(term.cost);
  change(data.offset);
}

// Requires bound <= optimum <= cost, up to the rounding of a cost itself.
void require_sound(const ProblemData& data, const Result& result, double unit) {
  const double optimum = testing::brute_force(data);
  const double slack = 1e-13 * (unit + (optimum < kInfinity ? std::abs(optimum) : 0.0));
  for (const HistoryEntry& entry : result.history) REQUIRE(entry.bound <= optimum + slack);
  REQUIRE(result.bound <= optimum + slack);
  if (!result.assignment) return;
  REQUIRE(std::abs(result.cost - testing::plain_cost(data, *result.assignment)) <=
          1e-13 * (unit + std::abs(result.cost)));
}

TEST_CASE("every method is sound, with and without tightening and triples, at any scale") {
  Random random(1);
  const std::vector<std::string> methods = method_names();
  for (int trial = 0; trial < 3000; ++trial) {
    CAPTURE(trial);
    const std::string& method = methods[trial % methods.size()];
    CAPTURE(method);
    const bool triples = find_method(method).takes_triples && random.below(3) == 0;
    ProblemData data = testing::random_problem(random, {4, true, triples});
    const double unit = std::array{1.0, 1e-9, 1e9, 1e-290, 1e90}[random.below(5)];
    change_costs(data, [unit](double& cost) { cost *= unit; });
    require_sound(data, run_method(data, method, random.below(2) == 0, 40), unit);
  }
}

TEST_CASE("a huge cost never breaks the bound, and seldom keeps the gap open") {
  Random random(2);
  int n_open = 0;
  constexpr int kTrials = 400;
  for (int trial = 0; trial < kTrials; ++trial) {
    CAPTURE(trial);
    ProblemData data = testing::random_problem(random, {4, true, false, false});
    const std::string method = kPaperMethods[trial % kPaperMethods.size()];
    if (run_method(data, method, true, 100).status != Status::kOptimal) continue;
    std::vector<double*> costs;
    change_costs(data, [&costs](double& cost) { costs.push_back(&cost); });
    *costs[random.below(costs.size())] = trial % 3 == 0 ? -1e12 : 1e12;
    const Result result = run_method(data, method, true, 300);
    require_sound(data, result, 1.0);
    n_open += result.gap > 1e-6 ? 1 : 0;
  }
  // A huge cost that must cancel, such as a reward that no matching can have, does leave a gap.
  CHECK(n_open <= kTrials / 20);
}

TEST_CASE("costs so small that their halves underflow do not break the bound") {
  Random random(6);
  for (int trial = 0; trial < 800; ++trial) {
    CAPTURE(trial);
    ProblemData data = testing::random_problem(random, {4, true, false, false});
    change_costs(data, [&random](double& cost) {
      if (cost < kInfinity) cost = (random.below(9) - 4) * 0x1p-1074;
    });
    const Result result = run_method(data, kPaperMethods[trial % kPaperMethods.size()], true, 20);
    REQUIRE(result.bound <= testing::brute_force(data));
  }
}

TEST_CASE("at a gap of 0, large whole costs that differ by little are told apart") {
  Random random(5);
  const std::vector<std::string> methods = method_names();
  int n_optimal = 0;
  for (int trial = 0; trial < 600; ++trial) {
    CAPTURE(trial);
    ProblemData data = testing::random_problem(random, {4, true, false, false});
    change_costs(data, [&random](double& cost) {
      if (cost < kInfinity) cost = 1e10 + random.below(6);
    });
    const Result result = run_method(data, methods[trial % methods.size()], true, 40, 0.0);
    if (result.status != Status::kOptimal) continue;
    REQUIRE(result.cost == testing::brute_force(data));
    ++n_optimal;
  }
  CHECK(n_optimal > 300);
}

TEST_CASE("where no term forbids, a feasible problem has a matching at the first iteration") {
  Random random(3);
  for (int trial = 0; trial < 400; ++trial) {
    const ProblemData data = testing::random_problem(random, {4, true, false, false});
    const Result result = run_method(data, kPaperMethods[trial % kPaperMethods.size()], false, 1);
    REQUIRE(result.assignment.has_value() == (testing::brute_force(data) < kInfinity));
  }
}

// Nodes with `n_states` labels of their own, which must take one.
ProblemData disjoint_labels(Index n_nodes, Index n_states) {
  ProblemData data;
  data.n_nodes = n_nodes;
  data.n_labels = n_nodes * n_states;
  data.unassigned.assign(n_nodes, kInfinity);
  for (Index a = 0; a < data.n_labels; ++a) data.assignments.push_back({a / n_states, a});
  return data;
}

TEST_CASE("an odd cycle whose neighbours should differ needs tightening") {
  for (const Index length : {3, 5, 9}) {
    for (const bool shared_label : {false, true}) {
      ProblemData data = disjoint_labels(length, 2);
      for (Index a = 0; a < 2 * length; ++a) data.pairs.push_back({a, (a + 2) % (2 * length), 1.0});
      data.unary.assign(data.assignments.size(), 0.0);
      // A dear label that all may take brings in the label and flow factors.
      for (Index node = 0; shared_label && node < length; ++node) {
        data.assignments.push_back({node, 2 * length});
        data.unary.push_back(10.0);
        data.n_labels = (2 * length) + 1;
      }
      for (const std::string method : kPaperMethods) {
        if (shared_label && method.back() != 'o') continue;
        CAPTURE(length);
        CAPTURE(method);
        const Result loose = run_method(data, method, false);
        CHECK(loose.status == Status::kStalled);
        CHECK(loose.bound == doctest::Approx(0.0));
        const Result tight = run_method(data, method, true);
        CHECK(tight.status == Status::kOptimal);
        CHECK(tight.cost == 1.0);
      }
    }
  }
}

TEST_CASE("with disjoint label sets, a chain is solved to a gap of 0 in one iteration") {
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    ProblemData data = disjoint_labels(5, 3);
    for (Index a = 0; a < 15; ++a) {
      data.unary.push_back(random.uniform() - 0.5);
      for (Index b = 3 * (a / 3 + 1); b < 15 && b < 3 * (a / 3 + 2); ++b) {
        data.pairs.push_back({a, b, random.uniform() - 0.5});
      }
    }
    const Result result =
        run_method(data, kPaperMethods[trial % kPaperMethods.size()], false, 1, 0);
    REQUIRE(result.status == Status::kOptimal);
    REQUIRE(result.cost == doctest::Approx(testing::brute_force(data)));
  }
}

}  // namespace
}  // namespace dualmatch
