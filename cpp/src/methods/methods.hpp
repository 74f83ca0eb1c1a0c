// The table of methods.
#pragma once

#include <cstdint>
#include <string>

#include "dualmatch/problem.hpp"
#include "matrix/layout.hpp"
#include "run/run.hpp"

namespace dualmatch {

struct Method {
  const char* name;
  // Gets a problem with finite unary costs, in which every node and label has an assignment, and
  // which has a matching unless forbidden pairs or triples rule them all out; and its survey.
  void (*solve)(const Problem& problem, const CostSurvey& survey, Run& run);
  bool takes_triples = true;
  std::int64_t default_max_iterations = 1000;
  bool is_exact = false;
  // Gets a run that has a first matching, if any is at hand. Without it, the terms are written out.
  void (*solve_factored)(const matrix::Layout& layout, Run& run) = nullptr;
};

// Throws an InputError that lists the names where there is no such method.
const Method& find_method(const std::string& name);

}  // namespace dualmatch
