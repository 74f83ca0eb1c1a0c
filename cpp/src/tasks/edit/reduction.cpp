#include "tasks/edit/reduction.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "support/memory.hpp"
#include "support/paced.hpp"

namespace dualmatch::edit {
namespace {

constexpr double kBytesPerTerm = 100.0;  // and per assignment, with the solver's own

Matching invert(const Matching& matching, Index n_images) {
  Matching inverse(n_images, kNoLabel);
  for (Index node = 0; node < static_cast<Index>(matching.size()); ++node) {
    if (matching[node] != kNoLabel) inverse[matching[node]] = node;
  }
  return inverse;
}

class Builder {
 public:
  Builder(const Comparison& comparison, Deadline& deadline)
      : comparison_(&comparison),
        source_(&comparison.source()),
        target_(&comparison.target()),
        deadline_(&deadline),
        pacer_(deadline),
        is_swapped_(source_->n_nodes() > target_->n_nodes()),
        n_rows_(std::min(source_->n_nodes(), target_->n_nodes())),
        n_columns_(std::max(source_->n_nodes(), target_->n_nodes())),
        offset_(source_->edge_census.total_cost + target_->edge_census.total_cost) {
    tabulate_rewards();
  }

  Reduction build() {
    const Index n = source_->n_nodes();
    const Index m = target_->n_nodes();
    if (suits_matrices() &&
        (rewards_depend_only_on(End::kTarget) || rewards_depend_only_on(End::kSource))) {
      MatrixProblem problem = as_matrices();
      return {std::move(problem), offset_, offset_ + spread_, is_swapped_, n, m};
    }
    Problem problem = as_terms();
    return {std::move(problem), 0.0, offset_ + spread_, is_swapped_, n, m};
  }

 private:
  double n_cells() const { return static_cast<double>(n_rows_) * n_columns_; }
  double n_terms() const {
    return static_cast<double>(source_->bundles.size()) *
           static_cast<double>(target_->bundles.size()) * (source_->is_directed ? 1 : 2);
  }
  std::size_t cell(Index node, Index image) const {
    if (is_swapped_) std::swap(node, image);
    return (static_cast<std::size_t>(node) * n_columns_) + image;
  }
  double reward(Index source_sort, Index target_sort) const {
    return rewards_[(source_sort * target_->sorts.size()) + target_sort];
  }
  void poll() const { deadline_->check(); }

  void require(double bytes) const {
    if (bytes < 1e6) return;  // spares small pairs the message
    require_memory(bytes,
                   "comparing graphs of " + std::to_string(source_->n_nodes()) + " and " +
                       std::to_string(target_->n_nodes()) + " nodes, with " +
                       std::to_string(source_->n_edges()) + " and " +
                       std::to_string(target_->n_edges()) + " edges,",
                   "it takes far less without labels, and least where the edges have none");
  }

  void tabulate_rewards() {
    const std::size_t size = source_->sorts.size() * target_->sorts.size();
    require(sizeof(double) * static_cast<double>(size));
    rewards_.reserve(size);
    for (const Index from : source_->sorts) {
      for (const Index to : target_->sorts) {
        rewards_.push_back(
            comparison_->reward(source_->bundles[from], target_->bundles[to], pacer_));
        pacer_.advance(4);
      }
    }
  }

  // Dense graphs have twins, which the solver on matrices knows. Large ones have too many terms.
  bool suits_matrices() const {
    constexpr double kDense = 5.0;  // terms for each cell
    constexpr double kManyCells = 4e4;
    return !rewards_.empty() && (n_terms() > kDense * n_cells() || n_cells() > kManyCells);
  }

  // The terms are then the products of two matrices.
  bool rewards_depend_only_on(End end) const {
    for (Index from = 0; from < static_cast<Index>(source_->sorts.size()); ++from) {
      for (Index to = 0; to < static_cast<Index>(target_->sorts.size()); ++to) {
        if (reward(from, to) != (end == End::kSource ? reward(from, 0) : reward(0, to)))
          return false;
      }
    }
    return true;
  }

  // For each cell; empty where all are 0. It also finds out whether the rows can all be matched.
  std::vector<double> unary_costs() {
    std::vector<double> costs;
    const auto add = [&](Index node, Index image, double cost) {
      if (cost == 0.0) return;
      if (costs.empty()) {
        require(2 * sizeof(double) * n_cells());
        grow(costs, static_cast<std::size_t>(n_cells()), pacer_);
      }
      costs[cell(node, image)] += cost;
    };
    const ItemCosts& of_nodes = comparison_->costs().nodes();
    const bool are_free = of_nodes.table.empty() && of_nodes.mismatch == 0.0;
    for (Index node = 0; node < source_->n_nodes() && !are_free; ++node) {
      for (Index image = 0; image < target_->n_nodes(); ++image) {
        const double cost = comparison_->substitution(node, image);
        if (cost > comparison_->deletion(node) + comparison_->insertion(image))
          matches_all_rows_ = false;
        add(node, image, cost);
      }
      pacer_.advance(target_->n_nodes());
    }
    for (const Bundle& from : source_->bundles) {
      if (from.from != from.to) continue;
      for (const Bundle& to : target_->bundles) {
        if (to.from == to.to) add(from.from, to.from, reward(from.sort, to.sort));
      }
      pacer_.advance(target_->bundles.size());
    }
    return costs;
  }

  // Where no substitution is dearer than a deletion and an insertion, some cheapest path does not
  // do both. What every unmatched column then costs is a constant, and no part of the costs' step.
  template <class Data>
  void price_unmatched(Data& data) {
    for (Index node = 0; node < source_->n_nodes(); ++node)
      data.unassigned.push_back(comparison_->deletion(node));
    for (Index image = 0; image < target_->n_nodes(); ++image)
      data.unused.push_back(comparison_->insertion(image));
    if (is_swapped_) std::swap(data.unassigned, data.unused);
    if (!matches_all_rows_) return;
    data.unassigned.assign(n_rows_, kInfinity);
    const double least = *std::min_element(data.unused.begin(), data.unused.end());
    for (double& cost : data.unused) {
      cost -= least;
      spread_ += cost;
    }
    offset_ += least * (n_columns_ - n_rows_);
  }

  template <class Weight>
  static SquareMatrix adjacency(const Graph& graph, const Weight& weight_of_sort) {
    std::vector<MatrixEntry> entries;
    for (const Bundle& bundle : graph.bundles) {
      if (bundle.from == bundle.to) continue;
      entries.push_back({bundle.from, bundle.to, weight_of_sort(bundle.sort)});
      if (!graph.is_directed) entries.push_back({bundle.to, bundle.from, entries.back().value});
    }
    return SquareMatrix::sparse(graph.n_nodes(), entries);
  }

  MatrixProblem as_matrices() {
    const double share = source_->is_directed ? 1.0 : 0.5;  // an edge counts once
    const bool by_source = rewards_depend_only_on(End::kSource);
    MatrixProblemData data;
    data.a = adjacency(*source_, [&](Index s) { return by_source ? share * reward(s, 0) : 1.0; });
    data.b = adjacency(*target_, [&](Index s) { return by_source ? 1.0 : share * reward(0, s); });
    if (is_swapped_) std::swap(data.a, data.b);
    data.linear = unary_costs();
    price_unmatched(data);
    return MatrixProblem(std::move(data), [this] { poll(); });
  }

  Problem as_terms() {
    require(kBytesPerTerm * (n_cells() + n_terms()));
    ProblemData data;
    data.n_nodes = n_rows_;
    data.n_labels = n_columns_;
    const std::vector<double> unary = unary_costs();
    price_unmatched(data);
    std::vector<Index> assignment_of;
    assignment_of.reserve(static_cast<std::size_t>(n_cells()));
    for (Index row = 0; row < n_rows_; ++row) {
      for (Index column = 0; column < n_columns_; ++column) {
        const double cost = unary.empty() ? 0.0 : unary[assignment_of.size()];
        assignment_of.push_back(cost < kInfinity ? static_cast<Index>(data.unary.size())
                                                 : kNoAssignment);
        if (cost == kInfinity) continue;
        data.assignments.push_back({row, column});
        data.unary.push_back(cost);
      }
      pacer_.advance(n_columns_);
    }
    data.offset = offset_;
    data.pairs = list_terms(assignment_of);
    return Problem(std::move(data), [this] { poll(); });
  }

  std::vector<PairTerm> list_terms(const std::vector<Index>& assignment_of) {
    std::vector<PairTerm> terms;
    terms.reserve(static_cast<std::size_t>(n_terms()));
    for (const Bundle& from : source_->bundles) {
      if (from.from == from.to) continue;
      for (const Bundle& to : target_->bundles) {
        const double cost = reward(from.sort, to.sort);
        if (to.from == to.to || cost == 0.0) continue;
        const auto add = [&](Index first, Index second) {
          const Index a = assignment_of[cell(from.from, first)];
          const Index b = assignment_of[cell(from.to, second)];
          if (a != kNoAssignment && b != kNoAssignment) terms.push_back({a, b, cost});
        };
        add(to.from, to.to);
        if (!source_->is_directed) add(to.to, to.from);
      }
      pacer_.advance(4 * target_->bundles.size());
    }
    return terms;
  }

  const Comparison* comparison_;
  const Graph* source_;
  const Graph* target_;
  Deadline* deadline_;
  Pacer pacer_;
  bool is_swapped_;
  Index n_rows_;
  Index n_columns_;
  double offset_;
  double spread_ = 0.0;          // what the columns cost unmatched, above the least of those costs
  std::vector<double> rewards_;  // for each sort of the source's bundles, and each of the target's
  bool matches_all_rows_ = true;
};

}  // namespace

Assignment Reduction::project(Assignment pair) const {
  return is_swapped ? Assignment{pair.label, pair.node} : pair;
}

Matching Reduction::project(const Matching& matching) const {
  return is_swapped ? invert(matching, n_target_nodes) : matching;
}

Matching Reduction::lift(const Matching& matching) const {
  return is_swapped ? invert(matching, n_source_nodes) : matching;
}

Reduction reduce(const Comparison& comparison, Deadline& deadline) {
  return Builder(comparison, deadline).build();
}

}  // namespace dualmatch::edit
