#include "primal/matrix_float_form.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "model/matrix_costs.hpp"

namespace dualmatch::matrix {
namespace {

// Far above any sum of scaled products, and far below the largest float.
constexpr double kLargestLinear = 1e25;
constexpr double kSmallestEntry = 1e-18;  // products of smaller ones would be slow subnormals

double unit_scale(const SparseRows<double>& matrix, Pacer& pacer) {
  double largest = 0.0;
  for (Index row = 0; row < matrix.n_rows(); ++row) {
    matrix.for_each(row,
                    [&](Index, double value) { largest = std::max(largest, std::abs(value)); });
    pacer.advance(1 + matrix.length(row));
  }
  return std::ldexp(1.0, std::min(-std::ilogb(largest), 500));
}

SparseRows<float> scaled(const SparseRows<double>& matrix, double scale, Pacer& pacer) {
  const auto change = [scale](double x) {
    return std::abs(x * scale) < kSmallestEntry ? 0.0 : x * scale;
  };
  return to_floats(matrix, change, pacer);
}

}  // namespace

FloatForm::FloatForm(const MatrixForm& form, Deadline& deadline)
    : form_(&form), kernels_(select_kernels()) {
  Pacer pacer(deadline);
  const double a_scale = unit_scale(form.products().front().a, pacer);
  const double b_scale = unit_scale(form.products().front().b, pacer);
  scale_ = a_scale * b_scale;
  for (const auto& [a, b] : form.products()) {
    products_.push_back({scaled(a, a_scale, pacer), scaled(b, b_scale, pacer)});
  }
  std::vector<double> costs(n_columns());
  for (Index row = 0; row < n_rows(); ++row) {
    form.linear_row(row, costs.data());
    const auto [least, most] = std::minmax_element(costs.begin(), costs.end());
    least_linear_.push_back(*least);
    has_linear_.push_back(static_cast<char>(*least < *most));
    pacer.advance(costs.size());
  }
}

void FloatForm::add_linear(Index row, double* scratch, float* costs) const {
  if (has_linear_[row] == 0) return;
  form_->linear_row(row, scratch);
  for (Index k = 0; k < n_columns(); ++k) {
    const double cost = std::min((scratch[k] - least_linear_[row]) * scale_, kLargestLinear);
    costs[k] += static_cast<float>(scratch[k] == kInfinity ? kInfinity : cost);
  }
}

// Each task copies a panel of x's columns, which then stays in the cache while all of m goes by.
void multiply_transposed(const Kernels& kernels, const SparseRows<float>& m, Index m_rows,
                         const Table<float>& x, Shape x_shape, Blend blend, Table<float>& out,
                         Team& team) {
  const std::size_t n_columns = x_shape.n_columns;
  team.for_each((n_columns + kFloatPanel - 1) / kFloatPanel, [&](std::size_t task) {
    team.deadline().check();
    Pacer pacer(team.deadline());
    const std::size_t first = task * kFloatPanel;
    const std::size_t count = std::min(kFloatPanel, n_columns - first);
    Table<float> panel(x_shape.n_rows, kFloatPanel);
    for (Index row = 0; row < x_shape.n_rows; ++row) {
      std::fill_n(panel[row], kFloatPanel, 0.0F);
      std::copy_n(x[row] + first, count, panel[row]);
    }
    alignas(64) std::array<std::array<float, kFloatPanel>, kBlock> sums{};
    for (Index top = 0; top < m_rows; top += kBlock) {
      // The rows past m_rows fill the padding of `out` with zeros.
      for (Index row = top; row < top + static_cast<Index>(kBlock); ++row) {
        const std::size_t begin = m.start[std::min(row, m_rows)];
        const std::size_t length = row < m_rows ? m.length(row) : 0;
        kernels.combine_floats(panel[0], m.column.data() + begin, m.value.data() + begin, length,
                               sums[row - top].data());
        pacer.advance(kFloatPanel + length);
      }
      for (std::size_t c = 0; c < count; ++c) {
        float* target = out[static_cast<Index>(first + c)] + top;
        if (blend.keep == 0.0F) std::fill_n(target, kBlock, 0.0F);
        for (std::size_t k = 0; k < kBlock; ++k) {
          target[k] = blend.keep * target[k] + blend.weight * sums[k][c];
        }
      }
    }
  });
}

}  // namespace dualmatch::matrix
