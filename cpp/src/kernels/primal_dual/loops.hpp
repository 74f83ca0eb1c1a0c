// The loops of kernels.hpp, compiled once for each instruction set (see isa.hpp). All but the
// gathers and the search for non-zeros is left to the compiler's vectoriser.
#pragma once

#include "kernels/primal_dual/kernels.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

namespace dualmatch::primal_dual {
namespace {  // NOLINT(cert-dcl59-cpp)

using Lanes = float[kLanes];

inline float at_least(float value, float lowest) { return value > lowest ? value : lowest; }

inline float unit_clamp(float value) { return at_least(value < 1.0F ? value : 1.0F, 0.0F); }

inline void add_gathered(const float* values, const std::int32_t* index, float* sum) {
#if defined(__AVX512F__)
  const __m512 gathered =
      _mm512_mask_i32gather_ps(_mm512_setzero_ps(), 0xFFFF, _mm512_loadu_si512(index), values, 4);
  _mm512_storeu_ps(sum, _mm512_add_ps(_mm512_loadu_ps(sum), gathered));
#else
  for (std::size_t lane = 0; lane < kLanes; ++lane) sum[lane] += values[index[lane]];
#endif
}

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
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const float moved = unit_clamp(value[lane] - (step[lane] * gradient[lane]));
    extrapolated[lane] = (2.0F * moved) - value[lane];
    value[lane] = (mix.step * moved) - (mix.old * value[lane]) + (mix.anchor * anchor[lane]);
  }
}

// Most y are 0, so the others are listed first and then scattered without a branch.
inline void move_terms(const Terms& terms, std::size_t begin, std::size_t end,
                       const float* multiplier, Mix mix, float* load) {
  constexpr std::size_t kBlocksAtOnce = 32;
  float values[kBlocksAtOnce * kLanes];
  std::int32_t positions[kBlocksAtOnce * kLanes];
  for (; begin < end; begin += kBlocksAtOnce) {
    const std::int32_t* const rows = terms.rows + (4 * kLanes * begin);
    std::size_t count = 0;
    for (std::size_t block = 0; block < kBlocksAtOnce && begin + block < end; ++block) {
      const std::size_t first = (begin + block) * kLanes;
      alignas(64) Lanes gradient;
      alignas(64) Lanes extrapolated;
      for (std::size_t lane = 0; lane < kLanes; ++lane) gradient[lane] = terms.cost[first + lane];
      for (std::size_t slot = 0; slot < 4; ++slot) {
        add_gathered(multiplier, rows + (((4 * block) + slot) * kLanes), gradient);
      }
      descend(gradient, terms.step + first, terms.anchor + first, mix, terms.y + first,
              extrapolated);
      count += append_non_zeros(extrapolated, static_cast<std::int32_t>(4 * kLanes * block),
                                values + count, positions + count);
    }
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t slot = 0; slot < 4; ++slot) {
        load[rows[positions[k] + (slot * kLanes)]] += values[k];
      }
    }
  }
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
