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

}  // namespace
}  // namespace dualmatch
// NOLINTEND(*-anonymous-namespace-in-header, misc-definitions-in-headers)
