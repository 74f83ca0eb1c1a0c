#include "dualmatch/factors/triplet.hpp"

#include <algorithm>
#include <limits>
#include <string>

#include "ascent/factors/edge_tables.hpp"
#include "model/validate.hpp"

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

// The other two ports, as tables of (row, third state) and (third state, column).
std::array<StridedTable, 2> sources(const TripletFactor::States& sizes, Ports ports, Index target) {
  const std::size_t v_width = padded(sizes[1]);
  const std::size_t w_width = padded(sizes[2]);
  if (target == 0) return {{{ports[1].costs, w_width, 1}, {ports[2].costs, 1, w_width}}};
  if (target == 1) return {{{ports[0].costs, v_width, 1}, {ports[2].costs, w_width, 1}}};
  return {{{ports[0].costs, 1, v_width}, {ports[1].costs, w_width, 1}}};
}

std::string name_of(const TripletFactor::States& states) {
  return "(" + std::to_string(states[0]) + ", " + std::to_string(states[1]) + ", " +
         std::to_string(states[2]) + ")";
}

void check_terms(const TripletFactor::States& sizes,
                 const std::vector<TripletFactor::Term>& terms) {
  for (const auto& [rows, columns, third] : kAxes) {
    if (std::min(sizes[rows], sizes[columns]) < 1) {
      throw InputError("sizes is " + name_of(sizes) + "; each must be 1 or more");
    }
    check_count("the number of an edge's cells",
                static_cast<std::int64_t>(sizes[rows] * padded(sizes[columns])),
                std::numeric_limits<Index>::max());
  }
  for (const auto& [states, cost] : terms) {
    for (int k = 0; k < 3; ++k) {
      if (states[k] >= 0 && states[k] < sizes[k]) continue;
      throw InputError("the term " + name_of(states) + " is outside the sizes " + name_of(sizes));
    }
    if (!is_cost(cost)) refuse_cost("the term " + name_of(states), cost);
  }
}

}  // namespace

TripletFactor::TripletFactor(States sizes, const std::vector<Term>& terms) : sizes_(sizes) {
  check_terms(sizes, terms);
  keep(terms);
  const auto twice =
      std::adjacent_find(terms_[0].begin(), terms_[0].end(),
                         [](const Term& a, const Term& b) { return a.states == b.states; });
  if (twice != terms_[0].end()) {
    throw InputError("the term " + name_of(twice->states) + " is given twice");
  }
}

TripletFactor::TripletFactor(States sizes, const std::vector<Term>& terms, FactorStore& store)
    : BuiltInFactor(store), sizes_(sizes) {
  keep(terms);
}

void TripletFactor::keep(const std::vector<Term>& terms) {
  for (Index port = 0; port < 3; ++port) {
    terms_[port].reserve(terms.size());
    for (const Term& term : terms) terms_[port].push_back({permuted(term.states, port), term.cost});
    std::sort(terms_[port].begin(), terms_[port].end(),
              [](const Term& a, const Term& b) { return a.states < b.states; });
  }
  store().costs.resize(std::max(store().costs.size(), sizes_[2] * padded(sizes_[1])));
}

void TripletFactor::check(const detail::NodeSizes& nodes) const {
  const auto [u, v, w] = sizes_;
  nodes.require("triplet factor", {count_cells(u, v), count_cells(u, w), count_cells(v, w)});
}

void TripletFactor::min_marginal(Ports ports, Index target) const {
  const auto [rows, columns, inner] = permuted(sizes_, target);
  const std::size_t width = padded(columns);
  auto [left, right] = sources(sizes_, ports, target);
  if (right.column_stride != 1) {
    double* transposed = store().costs.data();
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
    store().pacer.advance(width / kLanes * count * inner);
    store().kernels->min_plus_product(
        {left.values + (top * left.row_stride), left.row_stride, left.column_stride}, count, inner,
        right.values, width, ports[target].costs + (top * width));
  }
  if (!terms_[target].empty()) apply_terms(ports, target);
}

// A negative term can only lower its cell. A positive one matters only where it stands at the
// minimum of the product, and then its cell is worked out anew.
void TripletFactor::apply_terms(Ports ports, Index target) const {
  const States sizes = permuted(sizes_, target);
  const std::array<StridedTable, 2> source = sources(sizes_, ports, target);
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
  store().pacer.advance(terms.size());
}

}  // namespace dualmatch
