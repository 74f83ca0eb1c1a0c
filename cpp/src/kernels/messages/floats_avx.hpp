// The `Floats` of loops.hpp, for AVX2 and AVX-512 alike.
#pragma once

#include <immintrin.h>

// NOLINTBEGIN(*-anonymous-namespace-in-header, misc-definitions-in-headers)
namespace dualmatch {
namespace {

struct Floats {
  __m256 v;
};

Floats load(const float* from) { return {_mm256_loadu_ps(from)}; }
Floats all(float value) { return {_mm256_set1_ps(value)}; }
Floats operator+(Floats a, Floats b) { return {_mm256_add_ps(a.v, b.v)}; }
Floats operator*(Floats a, Floats b) { return {_mm256_mul_ps(a.v, b.v)}; }
Floats min(Floats a, Floats b) { return {_mm256_min_ps(a.v, b.v)}; }
Floats max(Floats a, Floats b) { return {_mm256_max_ps(a.v, b.v)}; }

Floats if_equal(Floats a, Floats b, Floats then, Floats otherwise) {
  return {_mm256_blendv_ps(otherwise.v, then.v, _mm256_cmp_ps(a.v, b.v, _CMP_EQ_OQ))};
}

Floats all_min(Floats a) {
  a = min(a, {_mm256_permute2f128_ps(a.v, a.v, 1)});
  a = min(a, {_mm256_shuffle_ps(a.v, a.v, 0x4E)});
  return min(a, {_mm256_shuffle_ps(a.v, a.v, 0xB1)});
}

}  // namespace
}  // namespace dualmatch
// NOLINTEND(*-anonymous-namespace-in-header, misc-definitions-in-headers)
