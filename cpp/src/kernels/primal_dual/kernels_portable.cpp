#include "kernels/primal_dual/loops.hpp"

namespace dualmatch::primal_dual {

Kernels portable_kernels() { return {move_terms, move_states}; }

Kernels kernels_for([[maybe_unused]] Isa isa) {
#if defined(DUALMATCH_X86)
  if (isa == Isa::kAvx512) return avx512_kernels();
  if (isa == Isa::kAvx2) return avx2_kernels();
#endif
  return portable_kernels();
}

}  // namespace dualmatch::primal_dual
