#include "matrix/primal/float_form.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dualmatch::matrix {
namespace {

// Far above any sum of scaled products, and far below the largest float even when it is multiplied
// by the beta of graduated assignment.
constexpr double kLargestLinear = 1e20;
constexpr double kSmallestEntry = 1e-18;  // products of smaller ones would be slow subnormals

// A power of two whose square brings the largest entry near 1. The square itself might overflow.
double root_of_scale(const SparseRows<double>& matrix, Pacer& pacer) {
  double largest = 0.0;
  for (Index row = 0; row < matrix.n_rows(); ++row) {
    matrix.for_each(row,
                    [&](Index, double value) { largest = std::max(largest, std::abs(value)); });
    pacer.advance(1 + matrix.length(row));
  }
  return std::ldexp(1.0, -std::ilogb(largest) / 2);
}

SparseRows<float> scaled(const SparseRows<double>& matrix, double root, Pacer& pacer) {
  const auto change = [root](double value) {
    const double result = value * root * root;
    return std::abs(result) < kSmallestEntry ? 0.0 : result;
  };
  return to_floats(matrix, change, pacer);
}

}  // namespace

FloatForm::FloatForm(const FactoredForm& form, Deadline& deadline)
    : form_(&form), kernels_(select_kernels()) {
  Pacer pacer(deadline);
  const double a_root = root_of_scale(form.products().front().a, pacer);
  const double b_root = root_of_scale(form.products().front().b, pacer);
  scale_ = std::min(a_root * b_root * a_root * b_root, std::numeric_limits<double>::max());
  for (const auto& [a, b] : form.products()) {
    products_.push_back({scaled(a, a_root, pacer), scaled(b, b_root, pacer)});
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
