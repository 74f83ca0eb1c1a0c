#include "kernels/matrix/multiply.hpp"

#include <algorithm>
#include <optional>

namespace dualmatch::matrix {
namespace {

// The matrix in full, with whole blocks of rows, where that is the faster way.
std::optional<Table<float>> written_in_full(const SparseRows<float>& m, Index size, Pacer& pacer) {
  const double n_cells = static_cast<double>(size) * size;
  if (size <= static_cast<Index>(kFloatPanel) || 3.0 * m.n_entries() < n_cells) return {};
  Table<float> full(static_cast<Index>(padded(size)), size);
  for (Index row = 0; row < full.n_rows(); ++row) {
    std::fill_n(full[row], size, 0.0F);
    if (row < size) m.for_each(row, [&](Index column, float value) { full[row][column] = value; });
    pacer.advance(size);
  }
  return full;
}

void combine_sparse_block(const Kernels& kernels, const SparseRows<float>& m, Index top,
                          const Table<float>& panel, Table<float>& sums, Pacer& pacer) {
  for (Index k = 0; k < sums.n_rows(); ++k) {
    const Index row = std::min(top + k, m.n_rows());
    const std::size_t length = row < m.n_rows() ? m.length(row) : 0;
    kernels.combine_floats(panel[0], m.column.data() + m.start[row], m.value.data() + m.start[row],
                           length, sums[k]);
    pacer.advance(kFloatPanel + length);
  }
}

template <class T>
void multiply_in_bands(void (*kernel)(const Multiplication<T>&), const Table<T>& left,
                       const Table<T>& right, Table<T>& out, Team& team) {
  constexpr Index kBand = 32;
  out.reshape(left.n_rows(), right.n_columns());
  const auto multiply_rows = [&](Index top, Index count) {
    kernel({left[top], right[0], out[top], left.stride(), out.stride(),
            static_cast<std::size_t>(count), static_cast<std::size_t>(right.n_rows()),
            out.width()});
  };
  if (out.n_rows() <= 2 * kBand) {
    multiply_rows(0, out.n_rows());
    return;
  }
  team.for_each((out.n_rows() + kBand - 1) / kBand, [&](std::size_t band) {
    team.deadline().check();
    const Index top = kBand * static_cast<Index>(band);
    multiply_rows(top, std::min(kBand, out.n_rows() - top));
  });
}

}  // namespace

void multiply(const Kernels& kernels, const Table<float>& left, const Table<float>& right,
              Table<float>& out, Team& team) {
  multiply_in_bands(kernels.multiply_floats, left, right, out, team);
}

void multiply(const Kernels& kernels, const Table<double>& left, const Table<double>& right,
              Table<double>& out, Team& team) {
  multiply_in_bands(kernels.multiply_doubles, left, right, out, team);
}

// Each task copies a panel of x's columns, which then stays in the cache while all of m goes by.
void multiply_transposed(const Kernels& kernels, const SparseRows<float>& m, const Table<float>& x,
                         Blend blend, Table<float>& out, Team& team) {
  const Index size = out.n_columns();
  const std::size_t n_columns = x.n_columns();
  Pacer set_up(team.deadline());
  const std::optional<Table<float>> full = written_in_full(m, size, set_up);
  team.for_each((n_columns + kFloatPanel - 1) / kFloatPanel, [&](std::size_t task) {
    team.deadline().check();
    Pacer pacer(team.deadline());
    const std::size_t first = task * kFloatPanel;
    const std::size_t count = std::min(kFloatPanel, n_columns - first);
    Table<float> panel(size, kFloatPanel);
    for (Index row = 0; row < size; ++row) {
      std::fill(std::copy_n(x[row] + first, count, panel[row]), panel[row] + kFloatPanel, 0.0F);
    }
    Table<float> sums(kBlock, kFloatPanel);
    for (Index top = 0; top < size; top += kBlock) {
      if (full) {
        kernels.combine_block(panel[0], (*full)[top], full->stride(), size, sums[0]);
        pacer.advance(kBlock * size);
      } else {
        combine_sparse_block(kernels, m, top, panel, sums, pacer);
      }
      for (std::size_t c = 0; c < count; ++c) {
        float* target = out[static_cast<Index>(first + c)] + top;
        const float* column = sums[0] + c;
        if (blend.keep == 0.0F) std::fill_n(target, kBlock, 0.0F);
        for (std::size_t k = 0; k < kBlock; ++k) {
          target[k] = blend.keep * target[k] + blend.weight * column[k * kFloatPanel];
        }
      }
    }
  });
}

}  // namespace dualmatch::matrix
