#include "methods/methods.hpp"

#include <array>
#include <limits>
#include <vector>

#include "dualmatch/solve.hpp"
#include "methods/auto.hpp"
#include "methods/baselines/dd.hpp"
#include "methods/baselines/hbp.hpp"
#include "methods/dual_ascent.hpp"

namespace dualmatch {
namespace {

constexpr std::int64_t kUnlimited = std::numeric_limits<std::int64_t>::max();

constexpr std::array kMethods = {
    Method{"auto", solve_auto, kUnlimited, true}, Method{"gm-o", solve_gm_o, 1000, true},
    Method{"gm-i", solve_gm_i, 1000, true},       Method{"amp-o", solve_amp_o, 1000, true},
    Method{"amp-i", solve_amp_i, 1000, true},     Method{"amp-c", solve_amp_c, 1000, true},
    Method{"amcf-o", solve_amcf_o, 1000, true},   Method{"amcf-i", solve_amcf_i, 1000, true},
    Method{"amcf-c", solve_amcf_c, 1000, true},   Method{"hbp-o", solve_hbp_o, 1000, false},
    Method{"hbp-c", solve_hbp_c, 1000, false},    Method{"dd", solve_dd, 1000, false},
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
