#include "kernels/primal_dual/loops.hpp"

#ifndef __AVX512F__
#error "Without AVX-512 these would be the narrower loops under another name"
#endif

namespace dualmatch::primal_dual {

Kernels avx512_kernels() { return {move_terms, move_states}; }

}  // namespace dualmatch::primal_dual
