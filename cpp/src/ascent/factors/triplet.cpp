#include "ascent/factors/triplet.hpp"

#include <algorithm>

namespace dualmatch {
namespace {

// For each port, which of the three nodes gives its rows, its columns, and neither.
constexpr std::array<TripletFactor::States, 3> kAxes = {{{0, 1, 2}, {0, 2, 1}, {1, 2, 0}}};

TripletFactor::States permuted(const TripletFactor::States& values, Index port) {
  return {values[kAxes[port][0]], values[kAxes[port][1]], values[kAxes[port][2]]};
}

double at(const StridedTable& table, Index row, Index column) {
  return table.values[(row * table.row_stride) + (column * table.column_stride)];
}

}  // namespace

TripletFactor::TripletFactor(States sizes, const std::vector<Term>& terms, TripletStore& store)
    : sizes_(sizes), store_(&store) {
  for (Index port = 0; port < 3; ++port) {
    terms_[port].reserve(terms.size());
    for (const Term& term : terms) terms_[port].push_back({permuted(term.states, port), term.cost});
    std::sort(terms_[port].begin(), terms_[port].end(),
              [](const Term& a, const Term& b) { return a.states < b.states; });
  }
  store.scratch.resize(std::max(store.scratch.size(), sizes[2] * padded(sizes[1])));
}

double TripletFactor::bytes(States sizes, std::size_t n_terms) {
  double total = sizeof(TripletFactor) + (3.0 * static_cast<double>(n_terms * sizeof(Term)));
  for (const States& axes : kAxes) {
    total += static_cast<double>(sizes[axes[0]] * padded(sizes[axes[1]]) * sizeof(double));
  }
  return total;
}

// The other two ports, as tables of (row, third state) and (third state, column).
std::array<StridedTable, 2> TripletFactor::sources(Ports ports, Index target) const {
  const std::size_t v_width = padded(sizes_[1]);
  const std::size_t w_width = padded(sizes_[2]);
  if (target == 0) return {{{ports[1].costs, w_width, 1}, {ports[2].costs, 1, w_width}}};
  if (target == 1) return {{{ports[0].costs, v_width, 1}, {ports[2].costs, w_width, 1}}};
  return {{{ports[0].costs, 1, v_width}, {ports[1].costs, w_width, 1}}};
}

void TripletFactor::min_marginal(Ports ports, Index target) const {
  const auto [rows, columns, inner] = permuted(sizes_, target);
  const std::size_t width = padded(columns);
  auto [left, right] = sources(ports, target);
  if (right.column_stride != 1) {
    double* transposed = store_->scratch.data();
    for (Index k = 0; k < inner; ++k) {
      double* row = transposed + (k * width);
      for (Index c = 0; c < columns; ++c) row[c] = at(right, k, c);
      std::fill(row + columns, row + width, kInfinity);
    }
    right.values = transposed;
  }
  constexpr Index kRowsBetweenChecks = 48;
  for (Index top = 0; top < rows; top += kRowsBetweenChecks) {
    const Index count = std::min(kRowsBetweenChecks, rows - top);
    store_->pacer.advance(width / kLanes * count * inner);
    store_->kernels->min_plus_product(
        {left.values + (top * left.row_stride), left.row_stride, left.column_stride}, count, inner,
        right.values, width, ports[target].costs + (top * width));
  }
  if (!terms_[target].empty()) apply_terms(ports, target);
}

// A negative term can only lower its cell. A positive one matters only where it stands at the
// minimum of the product, and then its cell is worked out anew.
void TripletFactor::apply_terms(Ports ports, Index target) const {
  const States sizes = permuted(sizes_, target);
  const std::array<StridedTable, 2> source = sources(ports, target);
  const std::vector<Term>& terms = terms_[target];
  for (auto first = terms.begin(), last = first; first != terms.end(); first = last) {
    const Index row = first->states[0];
    const Index column = first->states[1];
    const auto sent = [&](Index k) { return at(source[0], row, k) + at(source[1], k, column); };
    double& out = ports[target].costs[(row * padded(sizes[1])) + column];
    double least = out;
    bool hides_minimum = false;
    for (; last != terms.end() && last->states[0] == row && last->states[1] == column; ++last) {
      const double without = sent(last->states[2]);
      hides_minimum = hides_minimum || (last->cost > 0.0 && without == out);
      least = std::min(least, without + last->cost);
    }
    if (hides_minimum) {
      least = kInfinity;
      auto term = first;
      for (Index k = 0; k < sizes[2]; ++k) {
        const bool listed = term != last && term->states[2] == k;
        least = std::min(least, sent(k) + (listed ? (term++)->cost : 0.0));
      }
    }
    out = least;
  }
  store_->pacer.advance(terms.size());
}

}  // namespace dualmatch
