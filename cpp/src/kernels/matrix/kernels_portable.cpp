#include "kernels/isa.hpp"
#include "kernels/matrix/loops.hpp"

namespace dualmatch::matrix {

Kernels portable_kernels() { return these_kernels(); }

Kernels select_kernels() {
  [[maybe_unused]] const Isa isa = select_isa();
#ifdef DUALMATCH_X86
  if (isa == Isa::kAvx512) return avx512_kernels();
  if (isa == Isa::kAvx2) return avx2_kernels();
#endif
  return portable_kernels();
}

}  // namespace dualmatch::matrix
