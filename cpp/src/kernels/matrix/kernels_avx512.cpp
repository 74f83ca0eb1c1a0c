#include "kernels/matrix/loops.hpp"

namespace dualmatch::matrix {

Kernels avx512_kernels() { return these_kernels(); }

}  // namespace dualmatch::matrix
