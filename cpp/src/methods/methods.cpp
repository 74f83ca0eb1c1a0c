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

constexpr std::array kMethods = {
    Method{"auto", solve_auto, true, kUnlimited, true, matrix::solve_auto},
    Method{"gm-o", solve_by_ascent},
    Method{"gm-i", solve_by_ascent},
    Method{"amp-o", solve_by_ascent},
    Method{"amp-i", solve_by_ascent},
    Method{"amp-c", solve_by_ascent},
    Method{"amcf-o", solve_by_ascent},
    Method{"amcf-i", solve_by_ascent},
    Method{"amcf-c", solve_by_ascent},
    Method{"hbp-o", solve_hbp_o, false},
    Method{"hbp-c", solve_hbp_c, false},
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
