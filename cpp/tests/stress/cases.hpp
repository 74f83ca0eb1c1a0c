// Small seeded problems with the costs that false proofs come from.
#pragma once

#include <cstdint>
#include <string>
#include <variant>

#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/options.hpp"
#include "dualmatch/problem.hpp"

namespace dualmatch::stress {

struct Case {
  std::variant<ProblemData, MatrixProblemData> data;  // no term is repeated
  Options options;
  std::string description;
  // Whether the costs are whole numbers or of the order of 1, apart from huge ones. Then the
  // default gap must not hide a matching that is better by a thousandth.
  bool is_of_unit_scale = false;
};

Case make_case(std::uint64_t seed);

}  // namespace dualmatch::stress
