#include "matrix/primal/swaps.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "kernels/matrix/multiply.hpp"

namespace dualmatch::matrix {

namespace {

constexpr float kNoSwap = std::numeric_limits<float>::infinity();
constexpr Index kLines = 14;

}  // namespace

SwapSearch::SwapSearch(const FloatForm& form, const Twins& twins)
    : form_(&form),
      twins_(&twins),
      n_rows_(form.n_rows()),
      n_columns_(form.n_columns()),
      n_products_(form.products().size()),
      place_of_(n_columns_),
      column_twin_(n_columns_),
      gradient_(n_rows_, n_columns_),
      lines_(kLines, n_columns_),
      paid_(lines_[0]),
      prices_(lines_[1]) {
  std::fill_n(lines_[0], kLines * lines_.stride(), 0.0F);
  Index line = 2;
  for (Neighbourhood* rows : {&first_, &second_, &difference_}) {
    *rows = {{lines_[line], lines_[line + 1]}, {lines_[line + 2], lines_[line + 3]}};
    line += 4;
  }
  change_ = {{difference_.a[0], difference_.a[1]},
             {difference_.b[0], difference_.b[1]},
             n_products_,
             static_cast<std::size_t>(n_rows_),
             gradient_.width(),
             gradient_.stride()};
}

Permutation SwapSearch::tabu_search(Permutation start, std::int32_t n_steps, Random& random,
                                    Team& team) {
  reset(std::move(start), team);
  Pacer pacer(team.deadline());
  price_all_swaps(pacer);
  const double step_work = 100 + (12.0 + 0.1 * n_rows_) * n_columns_ * (1 + n_products_) / 2;
  const auto steps_between_checks = static_cast<std::int32_t>(1 + 1e6 / step_work);
  // Rugged problems want short bars and flat ones long, so each search draws its own.
  const auto longest_bar = static_cast<Index>(2 + 0.15 * n_rows_ * std::pow(8.0, random.uniform()));
  const float margin = tolerance();
  Permutation best = permutation_;
  double excess = 0.0;  // of the permutation's cost over the best's
  for (std::int32_t step = 1; step <= n_steps; ++step) {
    const SwapRules rules{barred_until_[0], step, static_cast<float>(-excess) - margin};
    const auto [delta, row, place] = form_->kernels().update_swaps(change_, rules, deltas_[0]);
    if (delta == kNoSwap || (step % steps_between_checks == 0 && team.deadline().expired())) break;
    swap(row, place);
    reprice(row, first_);
    reprice(place, second_);
    barred_until_[row][place] = step + 2 + random.below(longest_bar);
    work_ += step_work;
    excess += delta;
    if (excess > 0.0) continue;
    best = permutation_;
    excess = 0.0;
  }
  return best;
}

Permutation SwapSearch::descend(Permutation start, Team& team) {
  reset(std::move(start), team);
  const float margin = tolerance();
  // Rounding could make a cycle of swaps look like a descent.
  const std::int64_t most_visits = std::int64_t{100} * n_rows_;
  for (std::int64_t visit = 0, n_settled = 0; n_settled < n_rows_ && visit < most_visits; ++visit) {
    if (team.deadline().expired()) break;
    const auto row = static_cast<Index>(visit % n_rows_);
    const Index place = best_swap(row, margin);
    n_settled = place == row ? n_settled + 1 : 0;
    work_ += 3.0 * n_columns_;
    if (place == row) continue;
    swap(row, place);
    work_ += 30.0 * n_rows_ + 0.5 * form_->exact().n_entries();
  }
  return permutation_;
}

// Returns the row itself where no swap gains `margin`. A swap that gains does so for one of its two
// rows at least, so only where this one gains is the other's entry read, which is a cache miss.
Index SwapSearch::best_swap(Index row, float margin) {
  spread(row, first_);
  write_mutual_costs(first_);
  Index best = row;
  float least = -margin;
  const float* own = gradient_[row];
  for (Index j = 0; j < n_columns_; ++j) {
    const float change = own[j] - own[row];
    if (change + prices_[j] / 2 >= 0.0F) continue;
    const float delta = change + prices_[j] + (j < n_rows_ ? gradient_[j][row] - paid_[j] : 0.0F);
    if (delta >= least) continue;
    least = delta;
    best = j;
  }
  return best;
}

void SwapSearch::reset(Permutation start, Team& team) {
  Pacer pacer(team.deadline());
  permutation_ = std::move(start);
  for (Index place = 0; place < n_columns_; ++place) {
    place_of_[permutation_[place]] = place;
    column_twin_[place] = twins_->of_column[permutation_[place]];
  }
  // The gradient by column is the sum of a x b', where x is the permutation's matrix. As the
  // products may all be transposed, (a x)' can be written from the rows of a.
  Table<float> moved(n_columns_, n_rows_);
  Blend blend;
  for (const auto& [a, b] : form_->products()) {
    for (Index column = 0; column < n_columns_; ++column) {
      std::fill_n(moved[column], n_rows_, 0.0F);
      pacer.advance(n_rows_);
    }
    for (Index row = 0; row < n_rows_; ++row) {
      a.for_each(row, [&](Index other, float value) { moved[permutation_[other]][row] = value; });
      pacer.advance(4 * a.length(row));
    }
    multiply_transposed(form_->kernels(), b, moved, blend, gradient_, team);
    blend.keep = 1.0F;
  }
  std::vector<double> scratch(n_columns_);
  for (Index row = 0; row < n_rows_; ++row) {
    std::copy_n(gradient_[row], n_columns_, prices_);
    form_->add_linear(row, scratch.data(), prices_);
    for (Index j = 0; j < n_columns_; ++j) gradient_[row][j] = prices_[permutation_[j]];
    paid_[row] = gradient_[row][row];
    pacer.advance(n_columns_);
  }
  work_ = 2000 + 10 * form_->exact().n_cells() + 0.05 * form_->exact().n_entries() * n_rows_;
}

// A change of cost that rounding could explain.
float SwapSearch::tolerance() const {
  float size = 0.0F;
  for (Index row = 0; row < n_rows_; ++row) size += std::abs(paid_[row]);
  return 4e-6F * size / static_cast<float>(n_rows_);
}

void SwapSearch::spread(Index place, const Neighbourhood& rows) {
  const Index* place_of = place_of_.data();
  for (std::size_t t = 0; t < n_products_; ++t) {
    const Product<float>& product = form_->products()[t];
    float* a = rows.a[t];
    float* b = rows.b[t];
    std::fill_n(a, n_columns_, 0.0F);
    std::fill_n(b, n_columns_, 0.0F);
    product.a.for_each(place, [a](Index other, float value) { a[other] = value; });
    product.b.for_each(permutation_[place], [=](Index k, float value) { b[place_of[k]] = value; });
  }
}

// What the gradient leaves out of each swap's cost: the terms between its two places.
void SwapSearch::write_mutual_costs(const Neighbourhood& rows) {
  const Index size = n_columns_;
  const std::size_t last = n_products_ - 1;
  const float share = last == 0 ? 0.5F : 1.0F;  // a single product is added to itself
  for (Index j = 0; j < size; ++j) {
    prices_[j] = share * (rows.a[0][j] + rows.a[last][j]) * (rows.b[0][j] + rows.b[last][j]);
  }
}

// The costs of swapping `place` with each other place. A swap of twins changes nothing.
void SwapSearch::price_swaps(Index place, const Neighbourhood& rows) {
  write_mutual_costs(rows);
  const Index size = n_columns_;
  float* prices = prices_;
  for (Index row = 0; row < n_rows_; ++row) prices[row] += gradient_[row][place] - paid_[row];
  if (place < n_rows_) {
    const float* own = gradient_[place];
    const float paid = paid_[place];
    for (Index j = 0; j < size; ++j) prices[j] += own[j] - paid;
  }
  const Index* row_twin = twins_->of_row.data();
  const Index* column_twin = column_twin_.data();
  const Index row_here = row_twin[place];
  const Index column_here = column_twin[place];
  for (Index j = 0; j < size; ++j) {
    const float price = row_twin[j] == row_here ? kNoSwap : prices[j];
    prices[j] = column_twin[j] == column_here ? kNoSwap : price;
  }
}

void SwapSearch::price_all_swaps(Pacer& pacer) {
  deltas_.reshape(n_rows_, n_columns_);
  barred_until_.reshape(n_rows_, n_columns_);
  for (Index row = 0; row < n_rows_; ++row) {
    spread(row, first_);
    price_swaps(row, first_);
    std::fill_n(deltas_[row], deltas_.width(), kNoSwap);
    std::copy(prices_ + row + 1, prices_ + n_columns_, deltas_[row] + row + 1);
    std::fill_n(barred_until_[row], barred_until_.width(), 0);
    pacer.advance(n_columns_);
  }
  for (float* u : difference_.a) std::fill_n(u, n_columns_, 0.0F);
}

// Leaves the two places' rows in first_ and second_, and the change of the gradient in change_.
void SwapSearch::swap(Index row, Index place) {
  std::swap(permutation_[row], permutation_[place]);
  std::swap(column_twin_[row], column_twin_[place]);
  std::swap(place_of_[permutation_[row]], place_of_[permutation_[place]]);
  spread(row, first_);
  spread(place, second_);
  const Index size = n_columns_;
  for (std::size_t t = 0; t < n_products_; ++t) {
    for (Index j = 0; j < size; ++j) difference_.a[t][j] = first_.a[t][j] - second_.a[t][j];
    for (Index j = 0; j < size; ++j) difference_.b[t][j] = first_.b[t][j] - second_.b[t][j];
  }
  for (Index i = 0; i < n_rows_; ++i) std::swap(gradient_[i][row], gradient_[i][place]);
  form_->kernels().update_gradient(change_, gradient_[0]);
  for (Index i = 0; i < n_rows_; ++i) paid_[i] = gradient_[i][i];
}

// Writes the costs of a moved place's swaps anew, less what the next update_swaps adds to them.
void SwapSearch::reprice(Index place, const Neighbourhood& rows) {
  price_swaps(place, rows);
  const Index size = n_columns_;
  float* prices = prices_;
  for (std::size_t t = 0; t < n_products_; ++t) {
    const float* u = difference_.a[t];
    const float* v = difference_.b[t];
    const float u_here = u[place];
    const float v_here = v[place];
    for (Index j = 0; j < size; ++j) prices[j] -= (u_here - u[j]) * (v[j] - v_here);
  }
  for (Index row = 0; row < std::min(place, n_rows_); ++row) deltas_[row][place] = prices[row];
  if (place < n_rows_) std::copy(prices + place + 1, prices + size, deltas_[place] + place + 1);
}

}  // namespace dualmatch::matrix
