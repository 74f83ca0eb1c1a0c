#include "matrix/primal/softassign.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "kernels/matrix/multiply.hpp"
#include "linear/dense_assignment.hpp"

namespace dualmatch::matrix {
namespace {

using Products = std::vector<Product<float>>;

constexpr float kStepLength = 0.6F;  // whole steps oscillate
constexpr float kStartNoise = 0.2F;
constexpr int kSinkhornSteps = 5;

// Signed square roots, scaled to the same sum of squares.
SparseRows<float> temper(const SparseRows<float>& matrix, Pacer& pacer) {
  double sum = 0.0;
  double squares = 0.0;
  for (Index row = 0; row < matrix.n_rows(); ++row) {
    matrix.for_each(row, [&](Index, double value) {
      sum += std::abs(value);
      squares += value * value;
    });
    pacer.advance(1 + matrix.length(row));
  }
  const auto root = [scale = squares / sum](float value) {
    return std::copysign(std::sqrt(scale * std::abs(value)), value);
  };
  return to_floats(matrix, root, pacer);
}

// x has one more row than the form, which holds what the others leave of each column.
class SoftMatching {
 public:
  SoftMatching(const FloatForm& form, Team& team)
      : form_(&form),
        team_(&team),
        n_rows_(form.n_rows()),
        n_columns_(form.n_columns()),
        x_(n_rows_ + 1, n_columns_),
        moved_(n_columns_, n_rows_),
        gradient_(n_rows_, n_columns_),
        means_(n_columns_),
        potentials_(n_columns_),
        n_bands_(form.exact().n_cells() > 1e4 ? std::min(team.size(), n_rows_) : 1) {}

  void start(const std::vector<const Permutation*>& guides, Random& random) {
    const float share = 1.0F / static_cast<float>(1 + guides.size());
    const float even = share / static_cast<float>(n_columns_);
    const std::uint64_t seed = random.next();
    for_each_row(n_rows_, [&](Index row, Band&) {
      Random own(Random(seed + row).next());
      for (Index k = 0; k < n_columns_; ++k) {
        x_[row][k] = even * (1 + kStartNoise * static_cast<float>(own.uniform() - 0.5));
      }
      for (const Permutation* guide : guides) x_[row][(*guide)[row]] += share;
    });
  }

  // Moves the gradient of the products by `step` towards that at x.
  void follow(const Products& products, float step) {
    Blend blend{1 - step, step};
    for (const auto& [a, b] : products) {
      multiply_transposed(form_->kernels(), a, x_, {}, moved_, *team_);
      multiply_transposed(form_->kernels(), b, moved_, blend, gradient_, *team_);
      blend.keep = 1.0F;
    }
  }

  void assign_softly(double sharpness) {
    beta_ = static_cast<float>(sharpness / std::max(centre_gradient(), 1e-12));
    for_each_row(n_rows_ + 1, [&](Index row, Band& band) {
      write_scores(row, band);
      form_->kernels().exponentiate(x_[row], x_.width());
    });
    balance();
  }

  // The likeliest permutation. It frees the tables, and so comes last.
  Permutation round() {
    moved_ = {};
    Table<double> costs(n_rows_, n_columns_);
    for_each_row(n_rows_, [&](Index row, Band& band) {
      write_scores(row, band);
      for (std::size_t k = 0; k < costs.width(); ++k) costs[row][k] = -x_[row][k];
    });
    Pacer pacer(team_->deadline());
    DenseAssignment assignment(form_->kernels());
    assignment.solve(costs, pacer);
    return assignment.permutation();
  }

 private:
  // What one thread adds up over its rows.
  struct Band {
    std::vector<float> sums;
    std::vector<double> scratch;
    double squares = 0.0;
  };

  // Returns the bands' totals.
  template <class Visit>
  Band for_each_row(Index count, const Visit& visit) {
    std::vector<Band> bands(n_bands_);
    team_->for_each(bands.size(), [&](std::size_t k) {
      Band band{std::vector<float>(x_.width()), std::vector<double>(n_columns_)};
      Pacer pacer(team_->deadline());
      const auto end = static_cast<Index>(count * (k + 1) / bands.size());
      for (auto row = static_cast<Index>(count * k / bands.size()); row < end; ++row) {
        visit(row, band);
        pacer.advance(n_columns_);
      }
      bands[k] = std::move(band);
    });
    for (std::size_t k = 1; k < bands.size(); ++k) {
      for (Index j = 0; j < n_columns_; ++j) bands[0].sums[j] += bands[k].sums[j];
      bands[0].squares += bands[k].squares;
    }
    return std::move(bands[0]);
  }

  // Finds the columns' means, and returns the gradient's deviation from these and its rows' means.
  double centre_gradient() {
    const Band columns = for_each_row(n_rows_, [&](Index row, Band& band) {
      for (Index k = 0; k < n_columns_; ++k) band.sums[k] += gradient_[row][k];
    });
    for (Index k = 0; k < n_columns_; ++k)
      means_[k] = columns.sums[k] / static_cast<float>(n_rows_);
    const Band all = for_each_row(n_rows_, [&](Index row, Band& band) {
      double sum = 0.0;
      double squares = 0.0;
      for (Index k = 0; k < n_columns_; ++k) {
        const double value = gradient_[row][k] - means_[k];
        sum += value;
        squares += value * value;
      }
      band.squares += std::max(0.0, squares - sum * sum / n_columns_);
    });
    return std::sqrt(all.squares / form_->exact().n_cells());
  }

  // The logarithms of a row of x, but for a constant; -infinity where it is forbidden.
  void write_scores(Index row, Band& band) {
    float* scores = x_[row];
    for (Index k = 0; k < n_columns_; ++k) scores[k] = -means_[k];
    if (row < n_rows_) {
      for (Index k = 0; k < n_columns_; ++k) scores[k] += gradient_[row][k];
      form_->add_linear(row, band.scratch.data(), scores);
    }
    const float beta = beta_;
    for (Index k = 0; k < n_columns_; ++k) scores[k] = potentials_[k] - beta * scores[k];
    std::fill(scores + n_columns_, scores + x_.width(), -std::numeric_limits<float>::infinity());
  }

  // Sinkhorn's scaling. What it does to the columns is kept as the start of the next.
  void balance() {
    std::vector<float> row_scales(n_rows_ + 1);
    std::vector<float> scales(x_.width(), 0.0F);
    std::fill_n(scales.begin(), n_columns_, 1.0F);
    for (int step = 0; step < kSinkhornSteps; ++step) {
      const Band all = for_each_row(n_rows_ + 1, [&](Index row, Band& band) {
        const auto mass = static_cast<float>(row < n_rows_ ? 1 : n_columns_ - n_rows_);
        row_scales[row] = form_->kernels().balance_row(x_[row], scales.data(), mass,
                                                       band.sums.data(), x_.width());
      });
      for (Index k = 0; k < n_columns_; ++k) scales[k] = 1 / all.sums[k];
    }
    for (Index k = 0; k < n_columns_; ++k) potentials_[k] += std::log(scales[k]);
    for_each_row(n_rows_, [&](Index row, Band&) {
      const float row_scale = row_scales[row];
      for (Index k = 0; k < n_columns_; ++k) x_[row][k] *= row_scale * scales[k];
    });
  }

  const FloatForm* form_;
  Team* team_;
  Index n_rows_;
  Index n_columns_;
  Table<float> x_;
  Table<float> moved_;     // (a x)'
  Table<float> gradient_;  // without the linear costs
  std::vector<float> means_;
  std::vector<float> potentials_;
  float beta_ = 0.0F;
  int n_bands_;
};

}  // namespace

Permutation softassign(const FloatForm& form, const Softassign& plan, Random& random, Team& team) {
  Products tempered;
  if (plan.tempered) {
    Pacer pacer(team.deadline());
    for (const auto& [a, b] : form.products())
      tempered.push_back({temper(a, pacer), temper(b, pacer)});
  }
  SoftMatching matching(form, team);
  matching.start(plan.guides, random);
  for (int step = 0; step < plan.n_steps; ++step) {
    const bool is_tempered = plan.tempered && 2 * step < plan.n_steps;
    matching.follow(is_tempered ? tempered : form.products(), step == 0 ? 1.0F : kStepLength);
    matching.assign_softly(plan.sharpness * std::pow(4.0, (step + 1.0) / plan.n_steps));
  }
  return matching.round();
}

double softassign_step_work(const FactoredForm& form) {
  const double per_cell = 8.0 + 3.0 * static_cast<double>(form.products().size());
  return 5000 + per_cell * form.n_cells() +
         0.03 * form.n_entries() * (form.n_rows() + form.n_columns());
}

}  // namespace dualmatch::matrix
