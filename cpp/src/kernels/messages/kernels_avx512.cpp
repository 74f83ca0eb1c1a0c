#include <immintrin.h>

#include "kernels/messages/floats_avx.hpp"
#include "kernels/messages/kernels.hpp"

namespace dualmatch {
namespace {

constexpr std::size_t kBlock = 4;
constexpr std::size_t kLookUpSize = 8;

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
Lanes widen(Floats a) { return {_mm512_maskz_cvtps_pd(kEvery, a.v)}; }
void store(float* to, Lanes a) { _mm256_storeu_ps(to, _mm512_maskz_cvtpd_ps(kEvery, a.v)); }
Lanes min(Lanes a, Lanes b) { return {_mm512_maskz_min_pd(kEvery, a.v, b.v)}; }
Lanes max(Lanes a, Lanes b) { return {_mm512_maskz_max_pd(kEvery, a.v, b.v)}; }

Lanes if_equal(Lanes a, Lanes b, Lanes then, Lanes otherwise) {
  return {_mm512_mask_blend_pd(_mm512_cmp_pd_mask(a.v, b.v, _CMP_EQ_OQ), otherwise.v, then.v)};
}

bool is_below(Lanes a, double limit) {
  return _mm512_cmp_pd_mask(a.v, _mm512_set1_pd(limit), _CMP_GE_OQ) == 0;
}

Lanes all_min(Lanes a) {
  a = min(a, {_mm512_maskz_shuffle_f64x2(kEvery, a.v, a.v, 0x4E)});
  a = min(a, {_mm512_maskz_shuffle_f64x2(kEvery, a.v, a.v, 0xB1)});
  return min(a, {_mm512_maskz_permute_pd(kEvery, a.v, 0x55)});
}

template <class Lane>
Lanes each(Lane lane) {
  return {_mm512_setr_pd(lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7))};
}

Lanes min_of_each(const Lanes* rows) {
  const auto fold_pairs = [rows](int r) {
    return min({_mm512_maskz_unpacklo_pd(kEvery, rows[r].v, rows[r + 1].v)},
               {_mm512_maskz_unpackhi_pd(kEvery, rows[r].v, rows[r + 1].v)});
  };
  const auto fold_quarters = [](Lanes a, Lanes b) {
    return min({_mm512_maskz_shuffle_f64x2(kEvery, a.v, b.v, 0x88)},
               {_mm512_maskz_shuffle_f64x2(kEvery, a.v, b.v, 0xDD)});
  };
  return fold_quarters(fold_quarters(fold_pairs(0), fold_pairs(2)),
                       fold_quarters(fold_pairs(4), fold_pairs(6)));
}

// Permutations, as the gather instruction is several times slower on many processors.
template <std::size_t kSize>
__m512d permuted(const double* values, __m512i states) {
  if constexpr (kSize == 1) {
    return _mm512_maskz_permutexvar_pd(kEvery, states, load(values).v);
  } else if constexpr (kSize == 2) {
    return _mm512_permutex2var_pd(load(values).v, states, load(values + kLanes).v);
  } else {
    constexpr std::size_t kLow = kSize > 4 ? 4 : 2;
    return _mm512_mask_blend_pd(_mm512_test_epi64_mask(states, _mm512_set1_epi64(kLow * kLanes)),
                                permuted<kLow>(values, states),
                                permuted<kSize - kLow>(values + (kLow * kLanes), states));
  }
}

template <std::size_t kSize>
Lanes look_up(const double* values, const std::uint16_t* states) {
  const __m512i packed = _mm512_maskz_broadcast_i64x2(
      kEvery, _mm_loadu_si128(reinterpret_cast<const __m128i*>(states)));
  const __m512i shifts = _mm512_setr_epi64(0, 0, 16, 16, 32, 32, 48, 48);
  return {permuted<kSize>(values, _mm512_maskz_srlv_epi64(kEvery, packed, shifts))};
}

}  // namespace
}  // namespace dualmatch

#include "kernels/messages/loops.hpp"

const dualmatch::MessageKernels dualmatch::kMessageKernelsAvx512 = dualmatch::kLoops;
