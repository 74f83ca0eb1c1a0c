#include "matrix/bounds/gilmore_lawler.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace dualmatch::matrix {
namespace {

SparseRows<double> by_falling_magnitude(const SparseRows<double>& matrix, Pacer& pacer) {
  SparseRows<double> sorted;
  sorted.reserve(matrix.n_entries());
  std::vector<std::pair<Index, double>> entries;
  for (Index row = 0; row < matrix.n_rows(); ++row) {
    entries.clear();
    matrix.for_each(row, [&](Index column, double value) { entries.emplace_back(column, value); });
    std::stable_sort(entries.begin(), entries.end(), [](const auto& x, const auto& y) {
      return std::abs(x.second) > std::abs(y.second);
    });
    for (const auto& [column, value] : entries) sorted.append(column, value);
    sorted.end_row();
    pacer.advance(1 + 8 * entries.size());
  }
  return sorted;
}

}  // namespace

std::vector<Product<double>> sort_products(const FactoredForm& form, Deadline& deadline) {
  Pacer pacer(deadline);
  std::vector<Product<double>> sorted;
  for (const auto& [a, b] : form.products()) {
    sorted.push_back({by_falling_magnitude(a, pacer), by_falling_magnitude(b, pacer)});
  }
  return sorted;
}

GilmoreLawler::GilmoreLawler(const FactoredForm& form, const std::vector<Product<double>>& sorted)
    : Bound(form), sorted_(&sorted) {}

bool GilmoreLawler::relax(const Remainder& rest, Pacer& pacer) {
  row_couplings_.assign(rest.rows.open.size(), 0.0);
  column_couplings_.assign(rest.columns.open.size(), 0.0);
  write_linear_costs(rest, rest.rows.n_open(), costs_, pacer);
  for (const Product<double>& product : *sorted_) add_product(rest, product, pacer);
  const auto width = static_cast<double>(costs_.width());
  const auto n_weights = static_cast<double>(weights_.n_entries() * sorted_->size());
  work_ += 500 + n_weights * (5 + 0.2 * width) + 8.0 * rest.rows.n_open() * form_->n_columns();
  return true;
}

// Calls visit(slot, value, is_open) for each entry of the k-th open row or column, so that entries
// in the same slot meet. The first slots are the depths of what is placed. The others are the open
// entries in sorted order, with the zeros, which are not visited, in the middle. Returns the
// line's coupling.
template <class Visit>
double GilmoreLawler::line_up(const Remainder& rest, const SparseRows<double>& matrix,
                              const Lines& lines, std::size_t k, const Visit& visit) const {
  const bool lowest_first = &lines == &rest.columns;
  double coupling = 0.0;
  auto front = form_->n_columns() - rest.columns.n_open();
  Index back = form_->n_columns() - 2;
  matrix.for_each(lines.open[k], [&](Index other, double value) {
    const bool is_open = lines.depth[other] < 0;
    const bool goes_first = (value < 0.0) == lowest_first;
    const Index open_slot = goes_first ? front : back;
    visit(is_open ? open_slot : lines.depth[other], value, is_open);
    coupling += std::abs(value) * static_cast<double>(is_open);
    front += static_cast<Index>(is_open && goes_first);
    back -= static_cast<Index>(is_open && !goes_first);
  });
  return coupling;
}

void GilmoreLawler::add_product(const Remainder& rest, const Product<double>& product,
                                Pacer& pacer) {
  const Index n_rows = rest.rows.n_open();
  const std::size_t n_columns = rest.columns.open.size();
  weights_.start.resize(1);
  weights_.column.clear();
  weights_.value.clear();
  weights_.reserve(product.a.n_entries());
  for (Index r = 0; r < n_rows; ++r) {
    row_couplings_[r] +=
        line_up(rest, product.a, rest.rows, r, [&](Index slot, double value, bool is_open) {
          weights_.append(slot, value * (is_open ? 0.5 : 1.0));
        });
    weights_.end_row();
    pacer.advance(weights_.length(r));
  }

  panel_.reshape(form_->n_columns(), kDoublePanel);
  std::array<double, kDoublePanel> sums{};
  for (std::size_t first = 0; first < n_columns; first += kDoublePanel) {
    std::fill_n(panel_[0], kDoublePanel * form_->n_columns(), 0.0);
    for (std::size_t c = first; c < std::min(first + kDoublePanel, n_columns); ++c) {
      column_couplings_[c] +=
          line_up(rest, product.b, rest.columns, c,
                  [&](Index slot, double value, bool) { panel_[slot][c - first] = value; });
    }
    pacer.advance(kDoublePanel * form_->n_columns());
    for (Index r = 0; r < n_rows; ++r) {
      const std::size_t begin = weights_.start[r];
      kernels_.combine_doubles(panel_[0], weights_.column.data() + begin,
                               weights_.value.data() + begin, weights_.length(r), sums.data());
      double* costs = costs_[r] + first;
      for (std::size_t c = 0; c < kDoublePanel; ++c) costs[c] += sums[c];
      pacer.advance(kDoublePanel + weights_.length(r));
    }
  }
}

bool GilmoreLawler::is_exact() const {
  const auto has_none = [](const std::vector<double>& couplings) {
    return std::all_of(couplings.begin(), couplings.end(), [](double x) { return x == 0.0; });
  };
  return has_none(row_couplings_) || has_none(column_couplings_);
}

}  // namespace dualmatch::matrix
