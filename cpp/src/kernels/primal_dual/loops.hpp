// The loops of kernels.hpp, compiled once for each instruction set (see isa.hpp). All but the
// clamp and the search for non-zeros is left to the compiler's vectoriser.
#pragma once

#include "kernels/primal_dual/kernels.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(DUALMATCH_X86)
#include <emmintrin.h>
#else
#include <cmath>
#endif

namespace dualmatch::primal_dual {
namespace {  // NOLINT(cert-dcl59-cpp)

using Lanes = float[kLanes];

inline float at_least(float value, float lowest) { return value > lowest ? value : lowest; }

// To [0, 1]. Left to itself, gcc makes branches of the comparisons, and vectorises no loop near
// them.
inline void unit_clamp(float* lanes) {
#if defined(__AVX512F__)
  // In one piece: a wide load would have to wait for two narrow stores.
  const __m512 below = _mm512_maskz_min_ps(0xFFFF, _mm512_loadu_ps(lanes), _mm512_set1_ps(1.0F));
  _mm512_storeu_ps(lanes, _mm512_maskz_max_ps(0xFFFF, below, _mm512_setzero_ps()));
#elif defined(__AVX2__)
  for (std::size_t lane = 0; lane < kLanes; lane += 8) {
    const __m256 below = _mm256_min_ps(_mm256_loadu_ps(lanes + lane), _mm256_set1_ps(1.0F));
    _mm256_storeu_ps(lanes + lane, _mm256_max_ps(below, _mm256_setzero_ps()));
  }
#elif defined(DUALMATCH_X86)
  for (std::size_t lane = 0; lane < kLanes; lane += 4) {
    const __m128 below = _mm_min_ps(_mm_loadu_ps(lanes + lane), _mm_set1_ps(1.0F));
    _mm_storeu_ps(lanes + lane, _mm_max_ps(below, _mm_setzero_ps()));
  }
#else
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    lanes[lane] = std::fmax(std::fmin(lanes[lane], 1.0F), 0.0F);
  }
#endif
}

// The gather instructions are no faster than this, and on many processors far slower.
inline void add_gathered(const float* values, const std::int32_t* index, float* sum) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) sum[lane] += values[index[lane]];
}

// For each byte, the positions of its set bits, a byte each, and their number.
struct SetBits {
  constexpr SetBits() {
    for (unsigned mask = 0; mask < 256; ++mask) {
      for (unsigned bit = 0; bit < 8; ++bit) {
        if (((mask >> bit) & 1U) != 0) positions[mask] += std::int64_t{bit} << (8 * count[mask]++);
      }
    }
  }

  std::int64_t positions[256] = {};
  std::uint8_t count[256] = {};
};

// Appends the non-zero lanes and their positions; both lists need room for a whole block.
inline std::size_t append_non_zeros(const float* lanes, std::int32_t first, float* values,
                                    std::int32_t* positions) {
#if defined(__AVX512F__)
  const __m512 all = _mm512_loadu_ps(lanes);
  const __mmask16 mask = _mm512_cmp_ps_mask(all, _mm512_setzero_ps(), _CMP_NEQ_OQ);
  const __m512i offsets = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  _mm512_storeu_ps(values, _mm512_maskz_compress_ps(mask, all));
  _mm512_storeu_si512(positions, _mm512_maskz_compress_epi32(
                                     mask, _mm512_add_epi32(offsets, _mm512_set1_epi32(first))));
  return static_cast<std::size_t>(_mm_popcnt_u32(mask));
#elif defined(__AVX2__)
  static constexpr SetBits kSetBits;
  std::size_t count = 0;
  for (std::int32_t half = 0; half < 16; half += 8) {
    const __m256 all = _mm256_loadu_ps(lanes + half);
    const int mask = _mm256_movemask_ps(_mm256_cmp_ps(all, _mm256_setzero_ps(), _CMP_NEQ_OQ));
    const __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(kSetBits.positions[mask]));
    _mm256_storeu_ps(values + count, _mm256_permutevar8x32_ps(all, order));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(positions + count),
                        _mm256_add_epi32(order, _mm256_set1_epi32(first + half)));
    count += kSetBits.count[mask];
  }
  return count;
#else
  std::size_t count = 0;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    values[count] = lanes[lane];
    positions[count] = first + static_cast<std::int32_t>(lane);
    count += lanes[lane] != 0.0F ? 1 : 0;
  }
  return count;
#endif
}

// The projected step of one block of primal variables.
inline void descend(const float* __restrict gradient, const float* __restrict step,
                    const float* __restrict anchor, Mix mix, float* __restrict value,
                    float* __restrict extrapolated) {
  alignas(64) Lanes moved;
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    moved[lane] = value[lane] - (step[lane] * gradient[lane]);
  unit_clamp(moved);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    extrapolated[lane] = (2.0F * moved[lane]) - value[lane];
    value[lane] = (mix.step * moved[lane]) - (mix.old * value[lane]) + (mix.anchor * anchor[lane]);
  }
}

// Most y are 0, so the others are listed first and then scattered without a branch.
template <std::size_t kSlots>
void move_terms_with(const Terms& terms, std::size_t begin, std::size_t end,
                     const float* multiplier, Mix mix, float* load) {
  constexpr std::size_t kBlocksAtOnce = 32;
  float values[kBlocksAtOnce * kLanes];
  std::int32_t positions[kBlocksAtOnce * kLanes];
  for (; begin < end; begin += kBlocksAtOnce) {
    const std::int32_t* const rows = terms.rows + (kSlots * kLanes * begin);
    std::size_t count = 0;
    for (std::size_t block = 0; block < kBlocksAtOnce && begin + block < end; ++block) {
      const std::size_t first = (begin + block) * kLanes;
      alignas(64) Lanes gradient;
      alignas(64) Lanes extrapolated;
      for (std::size_t lane = 0; lane < kLanes; ++lane) gradient[lane] = terms.cost[first + lane];
      for (std::size_t slot = 0; slot < kSlots; ++slot) {
        add_gathered(multiplier, rows + (((kSlots * block) + slot) * kLanes), gradient);
      }
      descend(gradient, terms.step + first, terms.anchor + first, mix, terms.y + first,
              extrapolated);
      count += append_non_zeros(extrapolated, static_cast<std::int32_t>(kSlots * kLanes * block),
                                values + count, positions + count);
    }
    for (std::size_t k = 0; k < count; ++k) {
      const float value = values[k];
      const std::int32_t* const own = rows + positions[k];
      for (std::size_t slot = 0; slot < kSlots; ++slot) load[own[slot * kLanes]] += value;
    }
  }
}

inline void move_terms(const Terms& terms, std::size_t begin, std::size_t end,
                       const float* multiplier, Mix mix, float* load) {
  (terms.n_slots == 4 ? move_terms_with<4> : move_terms_with<5>)(terms, begin, end, multiplier, mix,
                                                                 load);
}

// The projected step of one row of each state in a block.
inline void ascend(const float* __restrict capacity, const float* __restrict step,
                   const float* __restrict lowest, Mix mix, float* __restrict load,
                   float* __restrict multiplier, float* __restrict sum) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const float moved =
        at_least(multiplier[lane] + (step[lane] * (load[lane] - capacity[lane])), lowest[lane]);
    multiplier[lane] = (mix.step * moved) - (mix.old * multiplier[lane]);
    sum[lane] += multiplier[lane];
    load[lane] = 0.0F;
  }
}

inline void move_states(const States& states, const Rows& rows, std::size_t begin, std::size_t end,
                        const float* price, Mix mix, float* load) {
  for (std::size_t block = begin; block < end; ++block) {
    const std::size_t first = block * kLanes;
    alignas(64) Lanes gradient;
    alignas(64) Lanes sum = {};
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      gradient[lane] = states.multiplier_sum[first + lane];
    }
    add_gathered(price, states.node + first, gradient);
    add_gathered(price, states.label + first, gradient);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      gradient[lane] = states.cost[first + lane] - gradient[lane];
    }
    descend(gradient, states.step + first, states.anchor + first, mix, states.x + first,
            states.extrapolated + first);
    const auto last = static_cast<std::size_t>(states.first_row[block + 1]);
    for (auto row = static_cast<std::size_t>(states.first_row[block]); row < last; row += kLanes) {
      ascend(states.extrapolated + first, rows.step + row, rows.lowest + row, mix, load + row,
             rows.multiplier + row, sum);
    }
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      states.multiplier_sum[first + lane] = sum[lane];
    }
  }
}

}  // namespace
}  // namespace dualmatch::primal_dual
