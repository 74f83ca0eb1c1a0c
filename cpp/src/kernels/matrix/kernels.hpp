// The vectorised loops for problems in factored form. Every width is a multiple of kBlock.
#pragma once

#include <cstddef>
#include <cstdint>

namespace dualmatch::matrix {

inline constexpr std::size_t kBlock = 16;
inline constexpr std::size_t kFloatPanel = 4 * kBlock;
inline constexpr std::size_t kDoublePanel = kBlock;

// out = left right, for `n_rows` rows of the first two and `length` rows of the last.
template <class T>
struct Multiplication {
  const T* left;
  const T* right;
  T* out;
  std::size_t left_stride;
  std::size_t stride;  // of the other two
  std::size_t n_rows;
  std::size_t length;
  std::size_t width;
};

// A swap changes the gradient by the outer product of u and v, once for each of the products.
struct Change {
  const float* u[2];
  const float* v[2];
  std::size_t n_products;
  std::size_t n_rows;
  std::size_t width;
  std::size_t stride;  // of the tables that it is applied to
};

// What a tabu search may do. The tables have an entry for each row and each later place.
struct SwapRules {
  const std::int32_t* barred_until;
  std::int32_t now;
  float aspiration;  // a swap that costs less than this is never barred
};

struct Swap {
  float delta;  // infinite where no swap is allowed
  std::int32_t row;
  std::int32_t place;
};

// The state of one search for a shortest augmenting path. Indices are held as doubles, so that one
// comparison selects in all these arrays.
struct PathSearch {
  const double* price;  // -infinity for a column that is settled, or padding
  const double* rank;   // breaks ties
  double* distance;     // infinite for those columns
  double* parent;
  std::size_t width;
};

struct Nearest {
  double distance;
  double rank;
};

struct Kernels {
  // out = the sum of weights[k] * (row rows[k] of a panel that is kFloatPanel or kDoublePanel
  // wide).
  void (*combine_floats)(const float* panel, const std::int32_t* rows, const float* weights,
                         std::size_t count, float* out);
  void (*combine_doubles)(const double* panel, const std::int32_t* rows, const double* weights,
                          std::size_t count, double* out);

  // The same as combine_floats for kBlock full rows of weights, `stride` apart, and as many
  // outputs.
  void (*combine_block)(const float* panel, const float* weights, std::size_t stride,
                        std::size_t count, float* out);

  void (*multiply_floats)(const Multiplication<float>& task);
  void (*multiply_doubles)(const Multiplication<double>& task);

  // Replaces x by exp(x - max x), or by a tiny positive number where that is smaller.
  void (*exponentiate)(float* x, std::size_t width);

  // One row's part in a step of Sinkhorn's: returns r = mass / (row . scales), and adds r * row to
  // `sums`.
  float (*balance_row)(const float* row, const float* scales, float mass, float* sums,
                       std::size_t width);

  void (*update_gradient)(const Change& change, float* gradient);

  // Adds (u[i] - u[j]) (v[j] - v[i]) to the cost of each swap (i, j), and returns the best allowed.
  Swap (*update_swaps)(const Change& change, const SwapRules& rules, float* deltas);

  // Lowers each distance to base + cost - price, by way of `row`, and returns the least.
  Nearest (*relax)(const PathSearch& search, const double* costs, double base, double row);
};

// Those for select_isa().
Kernels select_kernels();

Kernels portable_kernels();
Kernels avx2_kernels();
Kernels avx512_kernels();

}  // namespace dualmatch::matrix
