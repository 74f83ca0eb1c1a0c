#include "matrix/layout.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dualmatch::matrix {
namespace {

// The side's open members, those that must be matched first.
std::vector<Index> by_urgency(const Layout::Axis& axis) {
  std::vector<Index> order(axis.open.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(),
                        [&axis](Index k) { return axis.unmatched_cost(k) == kInfinity; });
  return order;
}

Index count_optional(const Layout::Axis& axis) {
  Index count = 0;
  for (Index k = 0; k < axis.n_open(); ++k) count += axis.unmatched_cost(k) < kInfinity ? 1 : 0;
  return count;
}

bool has_one_unmatched_cost(const Layout::Axis& axis) {
  for (Index k = 1; k < axis.n_open(); ++k) {
    if (axis.unmatched_cost(k) != axis.unmatched_cost(0)) return false;
  }
  return true;
}

}  // namespace

std::optional<Layout> Layout::make(const MatrixProblem& problem,
                                   const std::vector<Assignment>& fixed,
                                   const std::vector<Assignment>& forbidden) {
  Layout layout;
  layout.problem_ = &problem;
  layout.bans_ = Bans(forbidden);
  Axis nodes{&problem.a(), problem.data().unassigned, {}, {}};
  Axis labels{&problem.b(), problem.data().unused, {}, {}};
  for (const auto& [node, label] : forbidden) {
    if (label == kNoLabel) nodes.unmatched_costs[node] = kInfinity;
  }
  Matching fixed_label(problem.n_nodes(), kNoLabel);
  std::vector<char> is_taken(problem.n_labels(), 0);
  for (const auto& [node, label] : fixed) {
    if (fixed_label[node] == label) continue;
    if (fixed_label[node] != kNoLabel || is_taken[label] != 0 || layout.bans_.has(node, label))
      return {};
    fixed_label[node] = label;
    is_taken[label] = 1;
  }
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    (fixed_label[node] == kNoLabel ? nodes.open : nodes.fixed).push_back(node);
    if (fixed_label[node] != kNoLabel) labels.fixed.push_back(fixed_label[node]);
  }
  for (Index label = 0; label < problem.n_labels(); ++label) {
    if (is_taken[label] == 0) labels.open.push_back(label);
  }

  layout.swapped_ = nodes.n_open() > labels.n_open();
  if (layout.swapped_) std::swap(nodes, labels);
  const Axis& rows = layout.rows_ = std::move(nodes);
  const Axis& columns = layout.columns_ = std::move(labels);
  layout.n_columns_ =
      std::min(columns.n_open() + count_optional(rows), rows.n_open() + count_optional(columns));
  if (layout.n_columns_ < columns.n_open()) return {};
  layout.n_rows_ = has_one_unmatched_cost(columns) ? rows.n_open() : layout.n_columns_;
  return layout;
}

Permutation Layout::first_permutation() const {
  const std::vector<Index> rows = by_urgency(rows_);
  const std::vector<Index> columns = by_urgency(columns_);
  Permutation permutation(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) permutation[rows[k]] = columns[k];
  if (!bans_.empty()) avoid_bans(permutation);
  return complete(std::move(permutation));
}

// By single swaps, which spares a large sparse problem the table of a linear assignment.
void Layout::avoid_bans(Permutation& first_places) const {
  constexpr std::size_t kMostTries = 100;
  const auto is_allowed = [&](std::size_t row, std::size_t place) {
    return linear(rows_.open[row], columns_.open[first_places[place]]) < kInfinity;
  };
  const std::size_t n = first_places.size();
  for (std::size_t row = 0; row < n; ++row) {
    for (std::size_t k = 1; k < std::min(n, kMostTries) && !is_allowed(row, row); ++k) {
      const std::size_t other = (row + k) % n;
      if (is_allowed(row, other) && is_allowed(other, row))
        std::swap(first_places[row], first_places[other]);
    }
  }
}

Permutation Layout::complete(Permutation first_places) const {
  std::vector<char> is_taken(n_columns_, 0);
  for (const Index column : first_places) is_taken[column] = 1;
  for (Index column = 0; column < n_columns_; ++column) {
    if (is_taken[column] == 0) first_places.push_back(column);
  }
  return first_places;
}

Matching Layout::lift(const Permutation& permutation) const {
  Matching matching(problem_->n_nodes(), kNoLabel);
  const auto match = [&](Index of_rows, Index of_columns) {
    matching[swapped_ ? of_columns : of_rows] = swapped_ ? of_rows : of_columns;
  };
  for (std::size_t k = 0; k < rows_.fixed.size(); ++k) match(rows_.fixed[k], columns_.fixed[k]);
  for (Index row = 0; row < rows_.n_open(); ++row) {
    const Index column = permutation[row];
    if (column < columns_.n_open()) match(rows_.open[row], columns_.open[column]);
  }
  return matching;
}

Permutation Layout::project(const Matching& matching) const {
  std::vector<Index> column_of(rows_.matrix->size(), -1);
  for (Index node = 0; node < problem_->n_nodes(); ++node) {
    const Index label = matching[node];
    if (label == kNoLabel) continue;
    const auto& open = columns_.open;
    const auto found = std::lower_bound(open.begin(), open.end(), swapped_ ? node : label);
    column_of[swapped_ ? label : node] = static_cast<Index>(found - open.begin());
  }
  Permutation permutation;
  permutation.reserve(n_columns_);
  Index spare = columns_.n_open();
  for (const Index row : rows_.open) {
    permutation.push_back(column_of[row] >= 0 ? column_of[row] : spare++);
  }
  return complete(std::move(permutation));
}

}  // namespace dualmatch::matrix
