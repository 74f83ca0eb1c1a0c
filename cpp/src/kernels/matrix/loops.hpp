// The loops of kernels.hpp, compiled once for each instruction set (see isa.hpp). They use
// the vector types of gcc and clang; with other compilers a vector is a single number.
#pragma once

#include <cmath>
#include <cstring>

#include "kernels/matrix/kernels.hpp"

namespace dualmatch::matrix {
namespace {  // NOLINT(cert-dcl59-cpp)

#if defined(__AVX512F__)
#define DUALMATCH_VECTOR __attribute__((vector_size(64)))
#elif defined(__AVX2__)
#define DUALMATCH_VECTOR __attribute__((vector_size(32)))
#else
#define DUALMATCH_VECTOR __attribute__((vector_size(16)))
#endif
#if !defined(__GNUC__)
#undef DUALMATCH_VECTOR
#define DUALMATCH_VECTOR
#endif
using Floats DUALMATCH_VECTOR = float;
using Doubles DUALMATCH_VECTOR = double;
using Integers DUALMATCH_VECTOR = std::int32_t;
#undef DUALMATCH_VECTOR

constexpr std::size_t kFloats = sizeof(Floats) / sizeof(float);
constexpr std::size_t kDoubles = sizeof(Doubles) / sizeof(double);

template <class Vector, class T>
Vector load(const T* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector, class T>
void store(Vector vector, T* to) {
  std::memcpy(to, &vector, sizeof vector);
}

template <class Vector, class T>
Vector splat(T value) {
  return value - Vector{};
}

template <class Vector>
Vector lesser(Vector x, Vector y) {
  return x < y ? x : y;
}

template <class T, class Vector, class Combine>
T fold_lanes(Vector vector, Combine combine) {
  T lanes[sizeof(Vector) / sizeof(T)];
  store(vector, lanes);
  for (std::size_t half = sizeof(Vector) / sizeof(T) / 2; half > 0; half /= 2) {
    for (std::size_t k = 0; k < half; ++k) lanes[k] = combine(lanes[k], lanes[k + half]);
  }
  return lanes[0];
}

template <class T, class Vector>
T least_lane(Vector vector) {
  return fold_lanes<T>(vector, [](T x, T y) { return lesser(x, y); });
}

template <class T, class Vector, std::size_t kWidth>
void combine(const T* panel, const std::int32_t* rows, const T* weights, std::size_t count,
             T* out) {
  constexpr std::size_t kLanes = sizeof(Vector) / sizeof(T);
  Vector sums[kWidth / kLanes] = {};
  for (std::size_t k = 0; k < count; ++k) {
    const T* row = panel + kWidth * rows[k];
    for (std::size_t j = 0; j < kWidth / kLanes; ++j) {
      sums[j] += weights[k] * load<Vector>(row + j * kLanes);
    }
  }
  for (std::size_t j = 0; j < kWidth / kLanes; ++j) store(sums[j], out + j * kLanes);
}

// A tile of the output stays in registers, so that each load serves several products.
inline void combine_block(const float* panel, const float* weights, std::size_t stride,
                          std::size_t count, float* out) {
  constexpr std::size_t kRows = 4;
  constexpr std::size_t kVectors = kFloats == 16 ? 4 : 2;
  for (std::size_t top = 0; top < kBlock; top += kRows) {
    for (std::size_t left = 0; left < kFloatPanel; left += kVectors * kFloats) {
      Floats sums[kRows * kVectors] = {};
      for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t s = 0; s < kRows * kVectors; ++s) {
          sums[s] += weights[(top + s / kVectors) * stride + k] *
                     load<Floats>(panel + k * kFloatPanel + left + s % kVectors * kFloats);
        }
      }
      for (std::size_t s = 0; s < kRows * kVectors; ++s) {
        store(sums[s], out + (top + s / kVectors) * kFloatPanel + left + s % kVectors * kFloats);
      }
    }
  }
}

// A tile of eight vectors stays in registers. Past the last row, it works out that row again.
template <class T, class Vector>
void multiply(const Multiplication<T>& given) {
  constexpr std::size_t kLanes = sizeof(Vector) / sizeof(T);
  constexpr std::size_t kVectors = kBlock / kLanes;
  constexpr std::size_t kRows = kVectors < 8 ? 8 / kVectors : 1;
  const Multiplication<T> task = given;
  for (std::size_t first = 0; first < task.width; first += kBlock) {
    for (std::size_t top = 0; top < task.n_rows; top += kRows) {
      std::size_t rows[kRows];
      for (std::size_t r = 0; r < kRows; ++r) rows[r] = lesser(top + r, task.n_rows - 1);
      Vector sums[kRows * kVectors] = {};
      for (std::size_t k = 0; k < task.length; ++k) {
        for (std::size_t s = 0; s < kRows * kVectors; ++s) {
          sums[s] += task.left[rows[s / kVectors] * task.left_stride + k] *
                     load<Vector>(task.right + k * task.stride + first + s % kVectors * kLanes);
        }
      }
      for (std::size_t s = 0; s < kRows * kVectors; ++s) {
        store(sums[s], task.out + rows[s / kVectors] * task.stride + first + s % kVectors * kLanes);
      }
    }
  }
}

// A heuristic needs few digits: exp(x) is taken as the 64th power of a short series for x / 64.
inline void exponentiate(float* x, std::size_t width) {
  auto lowest = splat<Floats>(HUGE_VALF);
  for (std::size_t j = 0; j < width; j += kFloats) lowest = lesser(lowest, -load<Floats>(x + j));
  const auto top = -least_lane<float>(lowest);
  for (std::size_t j = 0; j < width; j += kFloats) {
    const Floats y = lesser(top - load<Floats>(x + j), splat<Floats>(30.0F)) * (-1.0F / 64);
    Floats power = 1.0F + y * (1.0F + y * (0.5F + y * (1.0F / 6)));
    for (int k = 0; k < 6; ++k) power *= power;
    store(power, x + j);
  }
}

inline float balance_row(const float* row, const float* scales, float mass, float* sums,
                         std::size_t width) {
  Floats total{};
  for (std::size_t j = 0; j < width; j += kFloats) {
    total += load<Floats>(row + j) * load<Floats>(scales + j);
  }
  const float scale = mass / fold_lanes<float>(total, [](float x, float y) { return x + y; });
  for (std::size_t j = 0; j < width; j += kFloats) {
    store(load<Floats>(sums + j) + scale * load<Floats>(row + j), sums + j);
  }
  return scale;
}

// The change is copied, so that the compiler knows that no store touches it.
template <std::size_t kProducts>
void update_gradient_with(const Change change, float* gradient) {
  for (std::size_t i = 0; i < change.n_rows; ++i, gradient += change.stride) {
    const float first = change.u[0][i];
    const float last = change.u[kProducts - 1][i];
    if (first == 0.0F && last == 0.0F) continue;
    for (std::size_t j = 0; j < change.width; j += kFloats) {
      Floats sum = load<Floats>(gradient + j) + first * load<Floats>(change.v[0] + j);
      if constexpr (kProducts == 2) sum += last * load<Floats>(change.v[1] + j);
      store(sum, gradient + j);
    }
  }
}

inline void update_gradient(const Change& change, float* gradient) {
  (change.n_products == 1 ? update_gradient_with<1> : update_gradient_with<2>)(change, gradient);
}

// It goes down one strip of places at a time, so that their u and v stay in registers.
template <std::size_t kProducts>
Swap update_swaps_with(const Change change, const SwapRules rules, float* deltas) {
  const auto never = splat<Floats>(HUGE_VALF);
  Floats best = never;
  Integers best_cell{};
  for (std::size_t j = 0; j < change.width; j += kFloats) {
    Floats u[kProducts];
    Floats v[kProducts];
    for (std::size_t t = 0; t < kProducts; ++t) {
      u[t] = load<Floats>(change.u[t] + j);
      v[t] = load<Floats>(change.v[t] + j);
    }
    const std::size_t end = lesser(change.n_rows, j + kFloats - 1);
    auto cells = splat<Integers>(static_cast<std::int32_t>(j));
    for (std::size_t i = 0, cell = j; i < end; ++i, cell += change.stride) {
      auto delta = load<Floats>(deltas + cell);
      for (std::size_t t = 0; t < kProducts; ++t) {
        delta += (change.u[t][i] - u[t]) * (v[t] - change.v[t][i]);
      }
      store(delta, deltas + cell);
      const Floats limit = load<Integers>(rules.barred_until + cell) > rules.now
                               ? splat<Floats>(rules.aspiration)
                               : never;
      delta = delta < limit ? delta : never;
      best_cell = delta < best ? cells : best_cell;
      best = lesser(delta, best);
      cells += static_cast<std::int32_t>(change.stride);
    }
  }
  float lane_deltas[kFloats];
  std::int32_t lane_cells[kFloats];
  store(best, lane_deltas);
  store(best_cell, lane_cells);
  const auto least = least_lane<float>(best);
  std::int32_t cell = 0;
  for (std::size_t lane = 0; lane < kFloats; ++lane) {
    cell = lane_deltas[lane] == least ? lane_cells[lane] + static_cast<std::int32_t>(lane) : cell;
  }
  const auto stride = static_cast<std::int32_t>(change.stride);
  return {least, cell / stride, cell % stride};
}

inline Swap update_swaps(const Change& change, const SwapRules& rules, float* deltas) {
  return (change.n_products == 1 ? update_swaps_with<1> : update_swaps_with<2>)(change, rules,
                                                                                deltas);
}

inline Nearest relax(const PathSearch& given, const double* costs, double base, double row) {
  const PathSearch search = given;
  const auto never = splat<Doubles>(HUGE_VAL);
  Doubles least = never;
  for (std::size_t j = 0; j < search.width; j += kDoubles) {
    const Doubles offered = base + (load<Doubles>(costs + j) - load<Doubles>(search.price + j));
    const auto known = load<Doubles>(search.distance + j);
    const auto parent = load<Doubles>(search.parent + j);
    store(offered < known ? splat<Doubles>(row) : parent, search.parent + j);
    store(lesser(offered, known), search.distance + j);
    least = lesser(lesser(offered, known), least);
  }
  const auto distance = least_lane<double>(least);
  Doubles first = never;
  for (std::size_t j = 0; j < search.width; j += kDoubles) {
    const auto rank = load<Doubles>(search.rank + j);
    first = lesser(load<Doubles>(search.distance + j) == distance ? rank : never, first);
  }
  return {distance, least_lane<double>(first)};
}

inline Kernels these_kernels() {
  return {combine<float, Floats, kFloatPanel>,
          combine<double, Doubles, kDoublePanel>,
          combine_block,
          multiply<float, Floats>,
          multiply<double, Doubles>,
          exponentiate,
          balance_row,
          update_gradient,
          update_swaps,
          relax};
}

}  // namespace
}  // namespace dualmatch::matrix
