// The instruction sets that a test can run here.
#pragma once

#include <vector>

#include "kernels/isa.hpp"

namespace dualmatch::testing {

inline std::vector<Isa> usable_isas() {
  std::vector<Isa> isas;
  for (const Isa isa : {Isa::kPortable, Isa::kAvx2, Isa::kAvx512}) {
    if (isa <= widest_isa()) isas.push_back(isa);
  }
  return isas;
}

}  // namespace dualmatch::testing
