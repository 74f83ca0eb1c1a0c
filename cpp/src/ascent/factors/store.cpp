#include "ascent/factors/store.hpp"

#include <algorithm>
#include <string>

#include "dualmatch/limits.hpp"
#include "support/quote.hpp"

namespace dualmatch::detail {

void FactorStore::set_limit(double given) {
  if (!(given > 0.0 && given <= kMaxCost)) {
    throw InputError("limit is " + quote(given) + "; it must be above 0 and at most " +
                     quote(kMaxCost));
  }
  limit = given;
}

BuiltInFactor::BuiltInFactor() {
  struct Own {
    Deadline never;
    FactorStore store{never};
  };
  const auto own = std::make_shared<Own>();
  store_ = {own, &own->store};
}

void NodeSizes::require(const char* factor, const std::vector<Index>& expected) const {
  const std::string name = std::string("this ") + factor;
  if (sizes.size() != expected.size()) {
    throw InputError(name + " takes " + std::to_string(expected.size()) + " nodes, but got " +
                     std::to_string(sizes.size()));
  }
  const auto [given, wanted] = std::mismatch(sizes.begin(), sizes.end(), expected.begin());
  if (given == sizes.end()) return;
  throw InputError("nodes[" + std::to_string(given - sizes.begin()) + "] has " +
                   std::to_string(*given) + " states, but " + name + " needs " +
                   std::to_string(*wanted));
}

}  // namespace dualmatch::detail
