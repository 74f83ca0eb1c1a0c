#include "ascent/relaxations/scheme.hpp"

#include <array>
#include <utility>

#include "dualmatch/types.hpp"

namespace dualmatch {

Scheme scheme_of(const std::string& method) {
  constexpr std::array<std::pair<const char*, Scheme>, 8> kSchemes = {{
      {"gm-o", {Form::kOriginal, Uniqueness::kEdges}},
      {"gm-i", {Form::kInverse, Uniqueness::kEdges}},
      {"amp-o", {Form::kOriginal, Uniqueness::kLabels}},
      {"amp-i", {Form::kInverse, Uniqueness::kLabels}},
      {"amp-c", {Form::kCoupled, Uniqueness::kLabels}},
      {"amcf-o", {Form::kOriginal, Uniqueness::kFlow}},
      {"amcf-i", {Form::kInverse, Uniqueness::kFlow}},
      {"amcf-c", {Form::kCoupled, Uniqueness::kFlow}},
  }};
  std::string known;
  for (const auto& [name, scheme] : kSchemes) {
    if (method == name) return scheme;
    known += (known.empty() ? "" : ", ") + std::string(name);
  }
  throw InputError("method is '" + method + "'; a relaxation must be one of " + known);
}

}  // namespace dualmatch
