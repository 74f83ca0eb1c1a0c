#include "kernels/matrix/loops.hpp"

#ifndef __AVX512F__
#error "Without AVX-512 these would be the narrower loops under another name"
#endif

namespace dualmatch::matrix {

Kernels avx512_kernels() { return these_kernels(); }

}  // namespace dualmatch::matrix
