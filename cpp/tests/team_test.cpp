#include "model/team.hpp"

#include <doctest/doctest.h>

#include <stdexcept>
#include <vector>

namespace dualmatch::testing {

TEST_SUITE("threads") {
  TEST_CASE("a team runs each task once, and goes on after one has thrown") {
    Deadline deadline;
    Team team(3, deadline);
    const auto fail = [](std::size_t k) {
      if (k == 2) throw std::runtime_error("task 2");
    };
    CHECK_THROWS_WITH(team.for_each(5, fail), "task 2");
    for (std::size_t round = 0; round < 300; ++round) {
      std::vector<int> calls(round % 7, 0);
      team.for_each(calls.size(), [&](std::size_t k) { ++calls[k]; });
      CHECK(calls == std::vector<int>(round % 7, 1));
    }
  }
}

}  // namespace dualmatch::testing
