#include "primal/matrix_float_form.hpp"

#include <algorithm>
#include <cmath>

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

}  // namespace dualmatch::matrix
