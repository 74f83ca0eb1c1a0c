#include "matrix/bounds/gilmore_lawler.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace dualmatch::matrix {
namespace {

// Below a linear cost by more than the few additions that it goes through can add to it.
double with_margin(double cost) { return cost * (cost > 0.0 ? 1 - 0x1p-50 : 1 + 0x1p-50); }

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

std::vector<MatrixProduct<double>> sort_products(const MatrixForm& form, Deadline& deadline) {
  Pacer pacer(deadline);
  std::vector<MatrixProduct<double>> sorted;
  for (const auto& [a, b] : form.products()) {
    sorted.push_back({by_falling_magnitude(a, pacer), by_falling_magnitude(b, pacer)});
  }
  return sorted;
}

PartialPermutation PartialPermutation::extended(const MatrixForm& form, Placement next) const {
  PartialPermutation longer{{}, cost};
  longer.cost.add(with_margin(form.linear(next.row, next.column)));
  for (const auto& [a, b] : form.products()) {
    for (const auto& [row, column] : placed) {
      longer.cost.add(a.at(next.row, row) * b.at(next.column, column));
    }
  }
  longer.placed.reserve(placed.size() + 1);
  longer.placed = placed;
  longer.placed.push_back(next);
  return longer;
}

GilmoreLawler::GilmoreLawler(const MatrixForm& form,
                             const std::vector<MatrixProduct<double>>& sorted)
    : form_(&form),
      sorted_(&sorted),
      kernels_(select_kernels()),
      assignment_(kernels_),
      line_(form.n_columns()) {}

double GilmoreLawler::solve(const PartialPermutation& partial, Pacer& pacer) {
  rows_.depth.assign(form_->n_rows(), -1);
  columns_.depth.assign(form_->n_columns(), -1);
  Index depth = 0;
  for (const auto& [row, column] : partial.placed)
    rows_.depth[row] = columns_.depth[column] = depth++;
  for (Side* side : {&rows_, &columns_}) {
    side->open.clear();
    for (Index k = 0; k < static_cast<Index>(side->depth.size()); ++k) {
      if (side->depth[k] < 0) side->open.push_back(k);
    }
    side->coupling.assign(side->open.size(), 0.0);
  }
  write_linear_costs(pacer);
  for (const MatrixProduct<double>& product : *sorted_) add_product(product, pacer);
  if (!assignment_.solve(costs_, pacer)) return kInfinity;
  Sum bound = partial.cost;
  bound.add(assignment_.bound());
  return with_margin(bound.value());
}

void GilmoreLawler::write_linear_costs(Pacer& pacer) {
  const std::vector<Index>& columns = columns_.open;
  costs_.reshape(static_cast<Index>(rows_.open.size()), static_cast<Index>(columns.size()));
  for (Index r = 0; r < static_cast<Index>(rows_.open.size()); ++r) {
    form_->linear_row(rows_.open[r], line_.data());
    double* costs = costs_[r];
    std::fill_n(costs + costs_.width() - kBlock, kBlock, 0.0);
    for (std::size_t c = 0; c < columns.size(); ++c) costs[c] = with_margin(line_[columns[c]]);
    pacer.advance(line_.size());
  }
}

// Calls visit(slot, value, is_open) for each entry of the k-th open row or column, so that entries
// in the same slot meet. The first slots are the depths of what is placed. The others are the open
// entries in sorted order, with the zeros, which are not visited, in the middle.
template <class Visit>
void GilmoreLawler::line_up(const SparseRows<double>& matrix, Side& side, std::size_t k,
                            const Visit& visit) {
  const bool lowest_first = &side == &columns_;
  double coupling = 0.0;
  auto front = static_cast<Index>(form_->n_columns() - columns_.open.size());
  Index back = form_->n_columns() - 2;
  matrix.for_each(side.open[k], [&](Index other, double value) {
    const bool is_open = side.depth[other] < 0;
    const bool goes_first = (value < 0.0) == lowest_first;
    const Index open_slot = goes_first ? front : back;
    visit(is_open ? open_slot : side.depth[other], value, is_open);
    coupling += std::abs(value) * static_cast<double>(is_open);
    front += static_cast<Index>(is_open && goes_first);
    back -= static_cast<Index>(is_open && !goes_first);
  });
  side.coupling[k] += coupling;
}

void GilmoreLawler::add_product(const MatrixProduct<double>& product, Pacer& pacer) {
  const auto n_rows = static_cast<Index>(rows_.open.size());
  weights_.start.resize(1);
  weights_.column.clear();
  weights_.value.clear();
  weights_.reserve(product.a.n_entries());
  for (Index r = 0; r < n_rows; ++r) {
    line_up(product.a, rows_, r, [&](Index slot, double value, bool is_open) {
      weights_.append(slot, value * (is_open ? 0.5 : 1.0));
    });
    weights_.end_row();
    pacer.advance(weights_.length(r));
  }

  panel_.reshape(form_->n_columns(), kDoublePanel);
  std::array<double, kDoublePanel> sums{};
  for (std::size_t first = 0; first < columns_.open.size(); first += kDoublePanel) {
    std::fill_n(panel_[0], kDoublePanel * form_->n_columns(), 0.0);
    for (std::size_t c = first; c < std::min(first + kDoublePanel, columns_.open.size()); ++c) {
      line_up(product.b, columns_, c,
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
  return has_none(rows_.coupling) || has_none(columns_.coupling);
}

Permutation GilmoreLawler::completion(const PartialPermutation& partial) const {
  Permutation permutation(form_->n_rows());
  for (const auto& [row, column] : partial.placed) permutation[row] = column;
  const Permutation rest = assignment_.permutation();
  for (std::size_t r = 0; r < rest.size(); ++r) {
    if (r < rows_.open.size()) {
      permutation[rows_.open[r]] = columns_.open[rest[r]];
    } else {
      permutation.push_back(columns_.open[rest[r]]);
    }
  }
  return permutation;
}

double GilmoreLawler::work() const {
  const auto width = static_cast<double>(costs_.width());
  const auto n_rows = static_cast<double>(rows_.open.size());
  const auto n_weights = static_cast<double>(weights_.n_entries() * sorted_->size());
  return 500 + n_weights * (5 + 0.2 * width) + 8 * n_rows * form_->n_columns() +
         assignment_.n_scans() * (30 + 0.6 * width);
}

}  // namespace dualmatch::matrix
