#include "kernels/primal_dual/loops.hpp"

namespace dualmatch::primal_dual {

Kernels avx512_kernels() { return {move_terms, move_states}; }

}  // namespace dualmatch::primal_dual
