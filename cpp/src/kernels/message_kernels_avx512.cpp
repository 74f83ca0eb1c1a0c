#include <immintrin.h>

#include "kernels/message_kernels.hpp"

namespace dualmatch {
namespace {

constexpr std::size_t kBlock = 4;

struct Lanes {
  __m512d v;
};

Lanes load(const double* from) { return {_mm512_loadu_pd(from)}; }
void store(double* to, Lanes a) { _mm512_storeu_pd(to, a.v); }
Lanes all(double value) { return {_mm512_set1_pd(value)}; }
double first(Lanes a) { return _mm512_cvtsd_f64(a.v); }
Lanes operator+(Lanes a, Lanes b) { return {_mm512_add_pd(a.v, b.v)}; }
Lanes operator-(Lanes a, Lanes b) { return {_mm512_sub_pd(a.v, b.v)}; }
Lanes operator*(Lanes a, Lanes b) { return {_mm512_mul_pd(a.v, b.v)}; }
Lanes abs(Lanes a) { return {_mm512_abs_pd(a.v)}; }

// With a full mask these are the plain instructions, whose intrinsics make gcc 12 warn.
constexpr __mmask8 kEvery = 0xFF;
Lanes min(Lanes a, Lanes b) { return {_mm512_maskz_min_pd(kEvery, a.v, b.v)}; }
Lanes max(Lanes a, Lanes b) { return {_mm512_maskz_max_pd(kEvery, a.v, b.v)}; }

Lanes if_equal(Lanes a, Lanes b, Lanes then, Lanes otherwise) {
  return {_mm512_mask_blend_pd(_mm512_cmp_pd_mask(a.v, b.v, _CMP_EQ_OQ), otherwise.v, then.v)};
}

Lanes all_min(Lanes a) {
  a = min(a, {_mm512_maskz_shuffle_f64x2(kEvery, a.v, a.v, 0x4E)});
  a = min(a, {_mm512_maskz_shuffle_f64x2(kEvery, a.v, a.v, 0xB1)});
  return min(a, {_mm512_maskz_permute_pd(kEvery, a.v, 0x55)});
}

}  // namespace
}  // namespace dualmatch

#include "kernels/message_loops.hpp"

const dualmatch::MessageKernels dualmatch::kMessageKernelsAvx512 = dualmatch::kLoops;
