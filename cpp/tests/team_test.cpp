#include "support/team.hpp"

#include <doctest/doctest.h>

#include <stdexcept>
#include <vector>

#include "support/shared_loops.hpp"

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

  TEST_CASE("tasks beside the caller's own loops run once, even where the caller throws") {
    Deadline deadline;
    for (std::size_t round = 0; round < 60; ++round) {
      Team team(1 + static_cast<int>(round % 3), deadline);
      std::vector<int> side(round % 4, 0);
      std::vector<int> own(5, 0);
      const auto meanwhile = [&] {
        for (int pass = 0; pass < 3; ++pass)
          team.for_each(own.size(), [&](std::size_t k) { ++own[k]; });
        throw std::runtime_error("the caller");
      };
      CHECK_THROWS_WITH(team.for_each_beside(
                            side.size(), [&](std::size_t k) { ++side[k]; }, meanwhile),
                        "the caller");
      CHECK(side == std::vector<int>(round % 4, 1));
      CHECK(own == std::vector<int>(5, 3));
    }
  }

  TEST_CASE("shared loops visit and select as plain ones do") {
    Deadline deadline;
    Team team(3, deadline);
    constexpr std::size_t kLength = 50'001;
    std::vector<int> visits(kLength, 0);
    for_each_shared(kLength, team, [&](std::size_t k) { ++visits[k]; });
    for_each_range({0, 7, 7, 30'000, kLength}, team,
                   [&](std::size_t begin, std::size_t end, Pacer&) {
                     for (std::size_t k = begin; k < end; ++k)
                       visits[k] += begin == 0 || begin == 7 || begin == 30'000 ? 1 : 0;
                   });
    CHECK(visits == std::vector<int>(kLength, 2));

    const auto is_wanted = [](std::size_t k) { return k < 20'000 || k % 3 == 0; };
    std::vector<std::size_t> plain;
    for (std::size_t k = 0; k < kLength; ++k) {
      if (is_wanted(k)) plain.push_back(k);
    }
    std::vector<std::size_t> selected = {9, 9};
    select_shared(kLength, selected, team, is_wanted);
    CHECK(selected == plain);
  }
}

}  // namespace dualmatch::testing
