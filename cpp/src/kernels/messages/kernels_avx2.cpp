#include <immintrin.h>

#include "kernels/messages/floats_avx.hpp"
#include "kernels/messages/kernels.hpp"

namespace dualmatch {
namespace {

constexpr std::size_t kBlock = 2;
constexpr std::size_t kLookUpSize = 0;

struct Lanes {
  __m256d low;
  __m256d high;
};

Lanes load(const double* from) { return {_mm256_loadu_pd(from), _mm256_loadu_pd(from + 4)}; }

Lanes widen(Floats a) {
  return {_mm256_cvtps_pd(_mm256_castps256_ps128(a.v)),
          _mm256_cvtps_pd(_mm256_extractf128_ps(a.v, 1))};
}

void store(float* to, const Lanes& a) {
  _mm256_storeu_ps(to, _mm256_set_m128(_mm256_cvtpd_ps(a.high), _mm256_cvtpd_ps(a.low)));
}

void store(double* to, const Lanes& a) {
  _mm256_storeu_pd(to, a.low);
  _mm256_storeu_pd(to + 4, a.high);
}

Lanes all(double value) { return {_mm256_set1_pd(value), _mm256_set1_pd(value)}; }
double first(const Lanes& a) { return _mm256_cvtsd_f64(a.low); }

template <class Operation>
Lanes both(const Lanes& a, const Lanes& b, Operation operation) {
  return {operation(a.low, b.low), operation(a.high, b.high)};
}

Lanes operator+(const Lanes& a, const Lanes& b) {
  return both(a, b, [](__m256d x, __m256d y) { return _mm256_add_pd(x, y); });
}
Lanes operator-(const Lanes& a, const Lanes& b) {
  return both(a, b, [](__m256d x, __m256d y) { return _mm256_sub_pd(x, y); });
}
Lanes operator*(const Lanes& a, const Lanes& b) {
  return both(a, b, [](__m256d x, __m256d y) { return _mm256_mul_pd(x, y); });
}
Lanes min(const Lanes& a, const Lanes& b) {
  return both(a, b, [](__m256d x, __m256d y) { return _mm256_min_pd(x, y); });
}
Lanes max(const Lanes& a, const Lanes& b) {
  return both(a, b, [](__m256d x, __m256d y) { return _mm256_max_pd(x, y); });
}
Lanes abs(const Lanes& a) {
  return both(all(-0.0), a, [](__m256d x, __m256d y) { return _mm256_andnot_pd(x, y); });
}

Lanes if_equal(const Lanes& a, const Lanes& b, const Lanes& then, const Lanes& otherwise) {
  return {_mm256_blendv_pd(otherwise.low, then.low, _mm256_cmp_pd(a.low, b.low, _CMP_EQ_OQ)),
          _mm256_blendv_pd(otherwise.high, then.high, _mm256_cmp_pd(a.high, b.high, _CMP_EQ_OQ))};
}

bool is_below(const Lanes& a, double limit) {
  const __m256d most = _mm256_max_pd(a.low, a.high);
  return _mm256_movemask_pd(_mm256_cmp_pd(most, _mm256_set1_pd(limit), _CMP_GE_OQ)) == 0;
}

Lanes all_min(const Lanes& a) {
  __m256d least = _mm256_min_pd(a.low, a.high);
  least = _mm256_min_pd(least, _mm256_permute2f128_pd(least, least, 1));
  least = _mm256_min_pd(least, _mm256_permute_pd(least, 5));
  return {least, least};
}

template <class Lane>
Lanes each(Lane lane) {
  return {_mm256_setr_pd(lane(0), lane(1), lane(2), lane(3)),
          _mm256_setr_pd(lane(4), lane(5), lane(6), lane(7))};
}

Lanes min_of_each(const Lanes* rows) {
  const auto fold_pairs = [rows](int r) {
    const __m256d a = _mm256_min_pd(rows[r].low, rows[r].high);
    const __m256d b = _mm256_min_pd(rows[r + 1].low, rows[r + 1].high);
    return _mm256_min_pd(_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
  };
  const auto fold_halves = [](__m256d a, __m256d b) {
    return _mm256_min_pd(_mm256_permute2f128_pd(a, b, 0x20), _mm256_permute2f128_pd(a, b, 0x31));
  };
  return {fold_halves(fold_pairs(0), fold_pairs(2)), fold_halves(fold_pairs(4), fold_pairs(6))};
}

}  // namespace
}  // namespace dualmatch

#include "kernels/messages/loops.hpp"

const dualmatch::MessageKernels dualmatch::kMessageKernelsAvx2 = dualmatch::kLoops;
