// Small seeded problems of every kind, and their optima by enumeration.
#pragma once

#include <functional>

#include "dualmatch/problem.hpp"
#include "support/random.hpp"

namespace dualmatch::testing {

struct Shape {
  Index max_side = 5;
  bool pairs = true;
  bool triples = false;
  bool forbidden = true;  // whether some costs may be infinite
};

// Mixed signs, whole or fractional costs, missing assignments, repeated terms, empty sides, and
// nodes and labels that may or must be matched.
ProblemData random_problem(Random& random, const Shape& shape = {});

// A matching's cost from the data as written, without the library's help.
double plain_cost(const ProblemData& data, const Matching& matching);

// Calls `visit` with every matching that uses listed assignments and each label at most once.
void for_each_matching(const ProblemData& data, const std::function<void(const Matching&)>& visit);

// Infinite where there is no matching.
double brute_force(const ProblemData& data);

}  // namespace dualmatch::testing
