// The two loops of one primal-dual step on the pair-coupled program, in single precision.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/isa.hpp"

namespace dualmatch::primal_dual {

// Terms and states come in blocks of this many. A block of states has its rows interleaved: the
// first row of each state, then the second of each, and so on.
inline constexpr std::size_t kLanes = 16;

// No cost or limit is beyond this, which is farther than an epoch moves.
inline constexpr double kFar = 1e12;

// A variable z whose plain step leads to s becomes step * s - old * z + anchor * (z at the start).
struct Mix {
  float step;
  float old;
  float anchor;
};

struct Terms {
  std::size_t n_slots;       // a term's number of rows: 4 or 5
  const std::int32_t* rows;  // for each block, that many times a row for each lane
  const float* cost;
  const float* step;
  const float* anchor;
  float* y;
};

struct States {
  const std::int32_t* first_row;  // for each block, and one past the last
  const std::int32_t* node;       // both index the prices
  const std::int32_t* label;
  const float* cost;
  const float* step;
  const float* anchor;
  float* x;
  float* extrapolated;
  float* multiplier_sum;
};

// The multipliers, like the prices, count from where the run started; their anchor is 0.
struct Rows {
  const float* step;
  const float* lowest;
  float* multiplier;
};

struct Kernels {
  // Moves the y of blocks [begin, end), and adds their extrapolations to their rows' loads.
  void (*move_terms)(const Terms& terms, std::size_t begin, std::size_t end,
                     const float* multiplier, Mix mix, float* load);

  // Moves the x of blocks [begin, end), then their rows' multipliers, and clears those rows' loads.
  void (*move_states)(const States& states, const Rows& rows, std::size_t begin, std::size_t end,
                      const float* price, Mix mix, float* load);
};

Kernels kernels_for(Isa isa);

Kernels portable_kernels();
Kernels avx2_kernels();
Kernels avx512_kernels();

}  // namespace dualmatch::primal_dual
