#include "kernels/matrix/loops.hpp"

namespace dualmatch::matrix {

Kernels avx2_kernels() { return these_kernels(); }

}  // namespace dualmatch::matrix
