#include "methods/methods.hpp"

#include <array>
#include <limits>
#include <vector>

#include "ascent/baselines/dd.hpp"
#include "ascent/baselines/hbp.hpp"
#include "ascent/dual_ascent.hpp"
#include "dualmatch/solve.hpp"
#include "matrix/auto.hpp"
#include "search/auto.hpp"

namespace dualmatch {
namespace {

constexpr std::int64_t kUnlimited = std::numeric_limits<std::int64_t>::max();

template <void (*kSolve)(const Problem&, Run&)>
void unsurveyed(const Problem& problem, const CostSurvey& /*survey*/, Run& run) {
  kSolve(problem, run);
}

constexpr std::array kMethods = {
    Method{"auto", solve_auto, true, kUnlimited, true, matrix::solve_auto},
    Method{"gm-o", unsurveyed<solve_by_ascent<Uniqueness::kEdges, Form::kOriginal>>},
    Method{"gm-i", unsurveyed<solve_by_ascent<Uniqueness::kEdges, Form::kInverse>>},
    Method{"amp-o", unsurveyed<solve_by_ascent<Uniqueness::kLabels, Form::kOriginal>>},
    Method{"amp-i", unsurveyed<solve_by_ascent<Uniqueness::kLabels, Form::kInverse>>},
    Method{"amp-c", unsurveyed<solve_by_ascent<Uniqueness::kLabels, Form::kCoupled>>},
    Method{"amcf-o", unsurveyed<solve_by_ascent<Uniqueness::kFlow, Form::kOriginal>>},
    Method{"amcf-i", unsurveyed<solve_by_ascent<Uniqueness::kFlow, Form::kInverse>>},
    Method{"amcf-c", unsurveyed<solve_by_ascent<Uniqueness::kFlow, Form::kCoupled>>},
    Method{"hbp-o", unsurveyed<solve_hbp_o>, false},
    Method{"hbp-c", unsurveyed<solve_hbp_c>, false},
    Method{"dd", solve_dd, false},
};

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  names.reserve(kMethods.size());
  for (const Method& method : kMethods) names.emplace_back(method.name);
  return names;
}

const Method& find_method(const std::string& name) {
  std::string known;
  for (const Method& method : kMethods) {
    if (name == method.name) return method;
    known += (known.empty() ? "" : ", ") + std::string(method.name);
  }
  throw InputError("method is '" + name + "'; it must be one of " + known);
}

}  // namespace dualmatch
