// What the factor types in factors/ have in common.
#pragma once

#include <memory>
#include <vector>

#include "dualmatch/types.hpp"

namespace dualmatch::detail {

// The kernels, the memory and the clock that factors share.
struct FactorStore;

// The sizes of the nodes that a factor is about to get.
struct NodeSizes {
  std::vector<Index> sizes;

  // Throws InputError unless they are these.
  void require(const char* factor, const std::vector<Index>& expected) const;
};

// Its heirs have a member that throws InputError where the nodes do not fit the factor:
//
//   void check(const NodeSizes& nodes) const;
class BuiltInFactor {
 protected:
  // With a store of its own, which its copies share.
  BuiltInFactor();

  // The store must outlive the factor.
  explicit BuiltInFactor(FactorStore& store) : store_(std::shared_ptr<FactorStore>(), &store) {}

  FactorStore& store() const { return *store_; }

 private:
  std::shared_ptr<FactorStore> store_;
};

}  // namespace dualmatch::detail
