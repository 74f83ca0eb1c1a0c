// Included ahead of each NAME_avx512.cpp under DUALMATCH_SIMDE, so that it runs with AVX2 alone.
#pragma once

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

// Only now, or SIMDe would take the instructions for real.
#define __AVX512F__ 1

// What SIMDe 0.8.2 lacks.
namespace {

inline __m256d half(simde__m512d a, int which) {
  double lanes[8];
  simde_mm512_storeu_pd(lanes, a);
  return _mm256_loadu_pd(lanes + (4 * which));
}

inline simde__m512d joined(simde__mmask8 mask, __m256d low, __m256d high) {
  double lanes[8];
  _mm256_storeu_pd(lanes, low);
  _mm256_storeu_pd(lanes + 4, high);
  return simde_mm512_maskz_mov_pd(mask, simde_mm512_loadu_pd(lanes));
}

}  // namespace

#undef _mm512_maskz_permute_pd
#define _mm512_cvtsd_f64(a) _mm256_cvtsd_f64(half(a, 0))
#define _mm512_maskz_broadcast_i64x2(mask, a) \
  simde_mm512_maskz_mov_epi64(mask, simde_mm512_broadcast_i32x4(a))
#define _mm512_maskz_srlv_epi64(mask, a, counts) \
  simde_mm512_maskz_mov_epi64(mask, simde_mm512_srlv_epi64(a, counts))
#define _mm512_maskz_cvtpd_ps(mask, a) \
  simde_mm256_maskz_mov_ps(            \
      mask, _mm256_set_m128(_mm256_cvtpd_ps(half(a, 1)), _mm256_cvtpd_ps(half(a, 0))))
#define _mm512_maskz_cvtps_pd(mask, a)                       \
  joined(mask, _mm256_cvtps_pd(_mm256_extractf128_ps(a, 0)), \
         _mm256_cvtps_pd(_mm256_extractf128_ps(a, 1)))
#define _mm512_maskz_permute_pd(mask, a, order)             \
  joined(mask, _mm256_permute_pd(half(a, 0), (order) & 15), \
         _mm256_permute_pd(half(a, 1), (order) >> 4))
