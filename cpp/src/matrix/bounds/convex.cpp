#include "matrix/bounds/convex.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "kernels/matrix/multiply.hpp"

namespace dualmatch::matrix {
namespace {

constexpr double kPenalty = 3.0;  // in mean weights
constexpr float kOverRelaxation = 1.7F;
constexpr double kLargestLinear = 100.0;  // in penalties; the steps see a larger cost as this

double step_work(double size) {
  const auto width = static_cast<double>(padded(static_cast<Index>(size)));
  return 100 + size * width * (0.6 + 0.09 * size);
}

double other_work(double size) { return 1000 + 14 * size * size + step_work(size); }

}  // namespace

ConvexBound::ConvexBound(const FactoredForm& form, const Diagonals& diagonals, int n_steps,
                         Team& team)
    : Bound(form),
      team_(&team),
      n_steps_(n_steps),
      share_(0.5 * static_cast<double>(form.products().size())),
      row_spectra_(form.products().front().a, diagonals.of_rows, Spectra::kAscending, kernels_),
      column_spectra_(form.products().front().b, diagonals.of_columns, Spectra::kDescending,
                      kernels_) {}

double ConvexBound::first_work(const FactoredForm& form, int n_steps) {
  const double size = form.n_columns();
  return 2 * Spectra::split_work(size) + n_steps * step_work(size) + other_work(size);
}

bool ConvexBound::relax(const Remainder& rest, Pacer& pacer) {
  size_ = rest.columns.n_open();
  if (rest.rows.n_open() < 2) return false;
  find_spectra(rest);
  if (a_->drift + b_->drift == kInfinity) return false;
  write_linear_costs(rest, size_, costs_, pacer);
  add_placed_terms(rest);
  add_means();
  const double shortfall = write_weights();
  pacer.advance(4 * costs_.width() * size_);

  prepare_steps();
  for_each_kept(rest, std::max(rest.depth() - 1, 0), [](float& now, float kept) { now = kept; });
  for (int k = 0; k < n_steps_; ++k) {
    pacer.advance(4 * costs_.width() * size_);
    step();
  }
  for_each_kept(rest, rest.depth(), [](float now, float& kept) { kept = now; });

  add_tangent(shortfall);
  work_ += n_steps_ * step_work(size_) + other_work(size_);
  return true;
}

void ConvexBound::find_spectra(const Remainder& rest) {
  const auto find = [&](std::size_t k) {
    if (k == 0) a_ = &row_spectra_.of(rest.rows, size_, team_->deadline());
    if (k == 1) b_ = &column_spectra_.of(rest.columns, size_, team_->deadline());
  };
  team_->for_each(2, std::cref(find));
  work_ += row_spectra_.work() + column_spectra_.work();
}

// These are sums of the products' entries, and FactoredForm::certify allows for their rounding.
void ConvexBound::add_placed_terms(const Remainder& rest) {
  if (rest.depth() == 0) return;
  const Index count = rest.depth() * static_cast<Index>(form_->products().size());
  left_.assign_zeros(size_, count);
  right_.assign_zeros(count, size_);
  Index slot = 0;
  for (const auto& [a, b] : form_->products()) {
    for (const auto& [row, column] : rest.partial.placed) {
      a.for_each(row, [&](Index other, double value) {
        if (rest.rows.position[other] >= 0) left_[rest.rows.position[other]][slot] = value;
      });
      b.for_each(column, [&](Index other, double value) {
        if (rest.columns.position[other] >= 0) right_[slot][rest.columns.position[other]] = value;
      });
      ++slot;
    }
  }
  multiply(kernels_, left_, right_, product_, *team_);
  for (Index r = 0; r < size_; ++r) {
    for (Index c = 0; c < size_; ++c) costs_[r][c] += product_[r][c];
  }
}

// Also takes back what the diagonals add.
void ConvexBound::add_means() {
  const double factor = share_ * size_;
  for (Index r = 0; r < size_; ++r) {
    const double of_row = factor * a_->row_means[r];
    const double of_column = factor * a_->column_means[r];
    const double own = share_ * a_->diagonal[r];
    for (Index c = 0; c < size_; ++c) {
      costs_[r][c] +=
          of_row * b_->row_means[c] + of_column * b_->column_means[c] - own * b_->diagonal[c];
    }
  }
  constant_ = factor * size_ * a_->mean * b_->mean - share_ * a_->skew_norm * b_->skew_norm;
}

// Each step from s[i] to s[i + 1] may be anything between two limits, and is their mean. Returns
// the most that a weight had to be raised by to reach 0, which is rounding.
double ConvexBound::write_weights() {
  const std::vector<double>& l = a_->values;
  const std::vector<double>& m = b_->values;
  const Index count = size_ - 1;
  std::vector<double>& t = column_duals_;
  t.resize(count);
  double s = 0.0;
  for (Index i = 0; i < count; ++i) {
    if (i > 0) s += (l[i] - l[i - 1]) * (m[i] + m[i - 1]) / 2;
    t[i] = l[i] * m[i] - s;
    constant_ += share_ * l[i] * m[i];
  }
  weights_.assign_zeros(size_, size_);
  double shortfall = 0.0;
  for (Index i = 0; i < count; ++i) {
    s = l[i] * m[i] - t[i];
    for (Index j = 0; j < count; ++j) {
      const double weight = share_ * (l[i] * m[j] - s - t[j]);
      shortfall = std::max(shortfall, -weight);
      weights_[i][j] = std::max(weight, 0.0);
    }
  }
  return shortfall;
}

void ConvexBound::prepare_steps() {
  for (Table<float>* table : {&linear_, &damping_, &point_, &x_, &y_}) {
    table->assign_zeros(size_, size_);
  }
  double total = 1e-6 * a_->norm * b_->norm;
  for (Index i = 0; i < size_; ++i) {
    for (Index j = 0; j < size_; ++j) total += weights_[i][j];
  }
  const double unit = static_cast<double>(size_) * size_ / (kPenalty * total);
  for (Index i = 0; i < size_; ++i) {
    const double* costs = costs_[i];
    const double least = std::min(*std::min_element(costs, costs + size_), 1e300);
    for (Index j = 0; j < size_; ++j) {
      linear_[i][j] = static_cast<float>(std::min(unit * (costs[j] - least), kLargestLinear));
    }
    for (Index j = 0; i < size_ - 1 && j < size_ - 1; ++j) {
      damping_[i][j] = 1 / (1 + static_cast<float>(2 * unit * weights_[i][j]));
    }
  }
}

// Calls visit(entry of the point, entry of a level's kept point). A new level's is the barycentre.
template <class Visit>
void ConvexBound::for_each_kept(const Remainder& rest, Index level, const Visit& visit) {
  const Index n = form_->n_columns();
  if (level >= static_cast<Index>(kept_points_.size())) kept_points_.resize(level + 1);
  Table<float>& kept = kept_points_[level];
  if (kept.n_rows() == 0) {
    kept.reshape(n, n);
    std::fill_n(kept[0], kept.stride() * n, 1.0F / static_cast<float>(n - level));
  }
  for (Index r = 0; r < size_; ++r) {
    float* line = kept[r < rest.rows.n_open() ? rest.rows.open[r] : r + rest.depth()];
    for (Index c = 0; c < size_; ++c) visit(point_[r][c], line[rest.columns.open[c]]);
  }
}

// Reflects the point in X >= 0, and moves it towards the quadratic's proximal point there, among
// the matrices whose lines sum to 1. That is a damping of each entry of Y.
void ConvexBound::step() {
  const std::size_t count = point_.stride() * size_;
  float* point = point_[0];
  float* x = x_[0];
  float* y = y_[0];
  const float* linear = linear_[0];
  const float* damping = damping_[0];
  for (std::size_t k = 0; k < count; ++k) x[k] = std::abs(point[k]) - linear[k];
  multiply(kernels_, a_->float_basis.transposed, x_, half_turned_, *team_);
  multiply(kernels_, half_turned_, b_->float_basis.q, y_, *team_);
  for (std::size_t k = 0; k < count; ++k) y[k] *= damping[k];
  y_[size_ - 1][size_ - 1] = 1.0F;
  multiply(kernels_, a_->float_basis.q, y_, half_turned_, *team_);
  multiply(kernels_, half_turned_, b_->float_basis.transposed, x_, *team_);
  for (std::size_t k = 0; k < count; ++k) {
    point[k] += kOverRelaxation * (x[k] - (point[k] + std::abs(point[k])) / 2);
  }
}

// w Y^2 >= 2 w y Y - w y^2 holds for any y, however the steps have gone.
void ConvexBound::add_tangent(double shortfall) {
  Table<double>& slopes = weights_;
  double height = 0.0;
  double squares = 0.0;
  for (Index i = 0; i < size_; ++i) {
    for (Index j = 0; j < size_; ++j) {
      const double y = std::abs(y_[i][j]) <= 2.0F ? y_[i][j] : 0.0;
      const double slope = slopes[i][j] *= 2 * y;
      height += slope * y / 2;
      squares += slope * slope;
    }
  }
  multiply(kernels_, a_->basis.q, slopes, left_, *team_);
  multiply(kernels_, left_, b_->basis.transposed, product_, *team_);
  for (Index r = 0; r < size_; ++r) {
    for (Index c = 0; c < size_; ++c) costs_[r][c] += product_[r][c];
  }
  const double scale = 32 * share_ * a_->norm * b_->norm + 8 * std::sqrt(size_ * squares) + height;
  constant_ -= height + (a_->drift + b_->drift) * scale + 2 * size_ * shortfall;
}

}  // namespace dualmatch::matrix
