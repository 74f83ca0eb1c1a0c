// The flow factor's message against problem (9), written out over all matchings.
#include "ascent/factors/flow_message.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "random_problems.hpp"

namespace dualmatch {
namespace {

constexpr double kLimit = 1000.0;

// The greatest sum of n numbers y >= 0, where those in each subset add up to at most its `room`.
// It is the textbook simplex with Bland's rule, on a tableau whose last row is the objective.
double greatest_packing(const std::vector<double>& room, std::size_t n) {
  const std::size_t last = n + room.size();
  std::vector<std::vector<double>> rows;
  std::vector<std::size_t> basis;
  for (std::size_t subset = 1; subset < room.size(); ++subset) {
    if (room[subset] == kInfinity) continue;
    std::vector<double>& row = rows.emplace_back(last + 1, 0.0);
    for (std::size_t i = 0; i < n; ++i) row[i] = static_cast<double>((subset >> i) & 1U);
    row[basis.emplace_back(n + subset)] = 1.0;
    row[last] = room[subset];
  }
  std::vector<double>& objective = rows.emplace_back(last + 1, 0.0);
  std::fill_n(objective.begin(), n, -1.0);
  for (;;) {
    std::size_t in = 0;
    while (in < last && objective[in] > -1e-12) ++in;
    if (in == last) return objective[last];
    std::size_t out = basis.size();
    const auto key = [&](std::size_t r) {
      return std::pair(rows[r][last] / rows[r][in], basis[r]);
    };
    for (std::size_t r = 0; r < basis.size(); ++r) {
      if (rows[r][in] > 1e-12 && (out == basis.size() || key(r) < key(out))) out = r;
    }
    if (out == basis.size()) return kInfinity;
    const std::vector<double> pivot = rows[out];
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const double times = (rows[r][in] - (r == out ? 1.0 : 0.0)) / pivot[in];
      for (std::size_t c = 0; c <= last; ++c) rows[r][c] -= times * pivot[c];
    }
    basis[out] = in;
  }
}

// A random linear assignment problem, and the message of its flow factor.
class Case {
 public:
  Case(Random& random, double scale, double outlier) {
    data_ = Problem(testing::random_problem(random, {5, false})).data();
    for (auto* costs : {&data_.unary, &data_.unassigned, &data_.unused}) {
      for (double& cost : *costs) cost *= scale;
    }
    data_.offset = 0.0;
    if (!data_.unary.empty()) data_.unary[0] += outlier;
    const Problem problem(data_);
    Deadline deadline;
    FlowMessage flow(problem);
    feasible = flow.solve(data_.unary.data(), data_.unassigned.data(), data_.unused.data(),
                          kLimit * scale, deadline);
    REQUIRE(feasible == (testing::brute_force(data_) < kInfinity));
    if (!feasible) return;
    best_ = flow.matching();
    for (Index s = 0; s < data_.n_labels; ++s) REQUIRE(flow.prices()[s] <= data_.unused[s]);
    write_message(flow.prices());
  }

  // It lowers only x*, which stays the cheapest matching of the factor.
  void require_admissible(double tolerance) const {
    for (Index node = 0; node < data_.n_nodes; ++node) {
      for (Index label = kNoLabel; label < data_.n_labels; ++label) {
        REQUIRE((label == best_[node] ? -1 : 1) * sent(node, label) >= -tolerance);
      }
    }
    const double least = testing::plain_cost(data_, best_);
    REQUIRE(least < kInfinity);
    testing::for_each_matching(data_, [&](const Matching& other) {
      const double cost = testing::plain_cost(data_, other);
      REQUIRE(least <= cost + tolerance);
      REQUIRE(least - sent(best_) <= cost - sent(other) + tolerance);
    });
  }

  double gain() const { return -sent(best_); }

  // The optimum of (9), infinite where every matching shares a state with x*. Raising a state
  // outside x* only takes room, so it is a packing: the nodes in which a matching differs from x*
  // gain together at most what it costs more.
  double greatest_gain() const {
    std::vector<double> room(std::size_t{1} << best_.size(), kInfinity);
    const double least = testing::plain_cost(data_, best_);
    testing::for_each_matching(data_, [&](const Matching& other) {
      std::size_t subset = 0;
      for (std::size_t i = 0; i < other.size(); ++i) subset |= other[i] != best_[i] ? 1U << i : 0U;
      room[subset] = std::min(room[subset], testing::plain_cost(data_, other) - least);
    });
    return greatest_packing(room, best_.size());
  }

  double largest_entry() const {
    double largest = 0.0;
    for (const std::vector<double>& row : message_) {
      for (const double entry : row) largest = std::max(largest, std::abs(entry));
    }
    return largest;
  }

  bool feasible;

 private:
  // The priced costs, less each node's best but for x*; a node with one state has no margin.
  void write_message(const std::vector<double>& prices) {
    message_.assign(data_.n_nodes, std::vector(1 + data_.n_labels, kInfinity));
    for (std::size_t a = 0; a < data_.assignments.size(); ++a) {
      const auto [node, label] = data_.assignments[a];
      message_[node][1 + label] = data_.unary[a] - prices[label];
    }
    for (Index node = 0; node < data_.n_nodes; ++node) {
      std::vector<double>& row = message_[node];
      row[0] = data_.unassigned[node];
      const double taken = std::exchange(row[1 + best_[node]], kInfinity);
      const double second = *std::min_element(row.begin(), row.end());
      row[1 + best_[node]] = taken;
      for (double& cost : row) cost = std::max(cost, second) < kInfinity ? cost - second : 0.0;
    }
  }

  double sent(Index node, Index label) const { return message_[node][1 + label]; }

  double sent(const Matching& matching) const {
    double total = 0.0;
    for (Index node = 0; node < data_.n_nodes; ++node) total += sent(node, matching[node]);
    return total;
  }

  ProblemData data_;
  Matching best_;
  std::vector<std::vector<double>> message_;  // by node, and label from kNoLabel on
};

TEST_CASE("the flow factor's message is admissible, at any scale and with a huge cost") {
  constexpr std::array<std::array<double, 3>, 5> kCosts = {
      {{1, 0, 1e-9}, {1e-9, 0, 1e-18}, {1e9, 0, 1}, {1, 1e12, 1e-2}, {1, -1e12, 1e-2}}};
  Random random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    CAPTURE(trial);
    const auto [scale, outlier, tolerance] = kCosts[trial % kCosts.size()];
    const Case factor(random, scale, outlier);
    if (factor.feasible) factor.require_admissible(tolerance);
  }
}

TEST_CASE("no admissible message of the flow factor moves more cost") {
  Random random(2);
  int n_bounded = 0;
  for (int trial = 0; trial < 400; ++trial) {
    CAPTURE(trial);
    const Case factor(random, 1.0, 0.0);
    if (!factor.feasible) continue;
    REQUIRE(factor.largest_entry() < 4 * kLimit);
    const double optimum = factor.greatest_gain();
    if (optimum == kInfinity) continue;
    REQUIRE(std::abs(factor.gain() - optimum) < 1e-7);
    n_bounded += optimum > 0.0 ? 1 : 0;
  }
  CHECK(n_bounded > 100);
}

TEST_CASE("two rivals share the flow factor's margin evenly") {
  ProblemData data;
  data.n_nodes = 2;
  data.n_labels = 1;
  data.assignments = {{0, 0}, {1, 0}};
  const Problem problem(data);
  const std::array costs{-5.0, -1.0};
  const std::array zeros{0.0, 0.0};
  Deadline deadline;
  FlowMessage flow(problem);
  REQUIRE(flow.solve(costs.data(), zeros.data(), zeros.data(), kLimit, deadline));
  CHECK(flow.matching() == Matching{0, kNoLabel});
  CHECK(flow.prices()[0] == doctest::Approx(-3.0));
}

}  // namespace
}  // namespace dualmatch
