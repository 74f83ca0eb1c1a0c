#include "linear/sparse_assignment.hpp"

#include <doctest/doctest.h>

#include <vector>

#include "random_problems.hpp"

namespace dualmatch::testing {

TEST_CASE("the linear assignment and its bound equal brute force, cold and warm") {
  Random random(1);
  Deadline deadline;
  for (int trial = 0; trial < 1500; ++trial) {
    CAPTURE(trial);
    ProblemData data = Problem(random_problem(random, {5, false})).data();
    const Problem structure(data);
    LinearAssignment linear(structure);
    for (int round = 0; round < 3; ++round) {
      const double optimum = brute_force(data);
      REQUIRE(linear.solve(data.unary.data(), deadline) == (optimum < kInfinity));
      if (optimum < kInfinity) {
        CHECK(plain_cost(data, linear.matching()) == doctest::Approx(optimum).epsilon(1e-12));
        CHECK(linear.bound() + data.offset == doctest::Approx(optimum).epsilon(1e-12));
      }
      for (double& cost : data.unary) cost += 8 * (random.uniform() - 0.5);
    }
  }
}

}  // namespace dualmatch::testing
