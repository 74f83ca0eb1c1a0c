#include "search/tree/star_search.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "linear/dense_assignment.hpp"
#include "model/states.hpp"
#include "search/cutoff.hpp"
#include "search/rewards.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

constexpr double kMostCells = 16384;
constexpr std::size_t kFewTerms = 2000;

// In visits to each element of the problem: what it gets in any case, and at most.
constexpr double kFirstPasses = 10.0;
constexpr double kMostPasses = 500.0;
constexpr double kBranchWork = 200.0;

class StarSearch {
 public:
  StarSearch(const Problem& problem, const CostSurvey& survey, double slack, Incumbent& incumbent,
             Deadline& deadline)
      : problem_(&problem),
        incumbent_(&incumbent),
        slack_(slack),
        step_(survey.step),
        pacer_(deadline),
        // No amount goes through more additions, and none of their results is above the total.
        margin_((8 * CostStep::kEpsilon * (count_states(problem) + 8) *
                 (survey.total + std::abs(problem.offset()))) +
                kUnderflowMargin),
        pass_work_(kBranchWork + (4.0 * problem.n_assignments()) +
                   (2.0 * static_cast<double>(problem.n_pairs()))),
        assignment_(matrix::select_kernels()),
        cost_(problem.n_assignments()),
        with_star_(problem.n_assignments()),
        depth_of_(problem.n_assignments(), 0),
        matching_(problem.n_nodes(), kOpen),
        row_of_(problem.n_nodes()),
        column_of_(problem.n_labels()),
        label_at_(std::max(problem.n_nodes(), problem.n_labels())),
        best_of_label_(problem.n_labels(), 0.0) {
    set_limit();
  }

  // Every label is first paid for as unused, and an assignment gives that back.
  double run() {
    const Problem& problem = *problem_;
    double paid = problem.offset();
    for (Index label = 0; label < problem.n_labels(); ++label) paid += problem.unused(label);
    for (Index a = 0; a < problem.n_assignments(); ++a)
      cost_[a] = problem.unary(a) - problem.unused(problem.label(a));
    open_.resize(problem.n_assignments());
    std::iota(open_.begin(), open_.end(), 0);
    try {
      visit(0, 0, paid, 1.0);
    } catch (const Expired&) {
      return -kInfinity;
    }
    return cutoff().round_up(least_left_);
  }

 private:
  static constexpr Index kOpen = -2;

  struct Option {
    double bound;
    Index assignment;  // or kNoAssignment, for no label
  };

  struct Row {
    Index node;
    Index n_options;
    double star;  // the largest in magnitude
  };

  Cutoff cutoff() const { return Cutoff::of(*incumbent_, slack_, step_); }

  void set_limit() {
    const Cutoff now = cutoff();
    limit_ = now.threshold() + (2 * CostStep::kAllowance * step_.size);
    if (!now.excludes(limit_))
      limit_ = std::min(now.cost - slack_, std::nextafter(now.ceiling, kInfinity));
  }

  bool closes(double bound) {
    if (bound < limit_) return false;
    least_left_ = std::min(least_left_, bound);
    return true;
  }

  bool is_hopeless() const {
    return work_ > pass_work_ * (kFirstPasses + (kMostPasses * std::sqrt(progress_)));
  }

  // The branch has the assignments of `open_` from `first` on, and is `share` of the tree.
  void visit(Index depth, std::size_t first, double paid, double share) {
    const double bound = relax(depth, first, paid);
    if (!closes(bound)) offer_completion();
    const std::size_t first_option = options_.size();
    const Index node = closes(bound) ? -1 : choose_node(first, bound);
    const std::size_t end = open_.size();
    const std::size_t n_options = options_.size() - first_option;
    if (n_options == 0) progress_ += share;
    for (std::size_t k = first_option; k < first_option + n_options; ++k) {
      const Option option = options_[k];
      if (closes(option.bound)) {
        progress_ += share / static_cast<double>(n_options);
      } else if (has_given_up_ || is_hopeless()) {
        has_given_up_ = true;
        least_left_ = std::min(least_left_, option.bound);
      } else {
        const std::size_t trail = trail_.size();
        const double price = take(node, option.assignment, depth, first, end);
        visit(depth + 1, end, paid + price, share / static_cast<double>(n_options));
        take_back(node, depth, end, trail);
      }
    }
    options_.resize(first_option);
  }

  double star(Index a, Index depth) {
    const Problem& problem = *problem_;
    const auto partners = problem.partners(a);
    const auto costs = problem.partner_costs(a);
    double by_nodes = 0.0;
    double by_labels = 0.0;
    double best_of_node = 0.0;
    Index node = -1;
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const Index b = partners[k];
      const double cost = depth_of_[b] == depth ? costs[k] : 0.0;
      best_of_node = std::exchange(node, problem.node(b)) == problem.node(b) ? best_of_node : 0.0;
      by_nodes += std::min(cost - best_of_node, 0.0);
      best_of_node = std::min(best_of_node, cost);
      double& best = best_of_label_[problem.label(b)];
      by_labels += std::min(cost - best, 0.0);
      best = std::min(best, cost);
    }
    for (const Index b : partners) best_of_label_[problem.label(b)] = 0.0;
    work_ += static_cast<double>(partners.size());
    return std::max(by_nodes, by_labels);
  }

  // A row that does better without a label takes any column, at that cost.
  double relax(Index depth, std::size_t first, double paid) {
    const Problem& problem = *problem_;
    rows_.clear();
    for (Index node = 0; node < problem.n_nodes(); ++node) {
      row_of_[node] = static_cast<Index>(rows_.size());
      if (matching_[node] == kOpen) rows_.push_back({node, 0, 0.0});
    }
    std::fill(column_of_.begin(), column_of_.end(), -1);
    Index n_columns = 0;
    for (std::size_t k = first; k < open_.size(); ++k) {
      const Index label = problem.label(open_[k]);
      if (column_of_[label] < 0) label_at_[column_of_[label] = n_columns++] = label;
    }
    const auto n_rows = static_cast<Index>(rows_.size());
    table_.reshape(n_rows, std::max(n_columns, n_rows));
    for (Index row = 0; row < n_rows; ++row)
      std::fill_n(table_[row], table_.width(), problem.unassigned(rows_[row].node));
    for (std::size_t k = first; k < open_.size(); ++k) {
      const Index a = open_[k];
      const Index row = row_of_[problem.node(a)];
      const double half = star(a, depth) / 2;
      rows_[row].star = std::min(rows_[row].star, half);
      with_star_[a] = cost_[a] + half;
      double& cell = table_[row][column_of_[problem.label(a)]];
      cell = std::min(cell, with_star_[a]);
    }
    const bool is_feasible = assignment_.solve(table_, pacer_);
    work_ += kBranchWork + (4.0 * n_rows * table_.n_columns());
    pacer_.advance(open_.size() - first);
    return is_feasible ? paid + assignment_.bound() - margin_ : kInfinity;
  }

  void offer_completion() {
    Matching matching = matching_;
    const auto columns = assignment_.permutation();
    for (Index row = 0; row < static_cast<Index>(rows_.size()); ++row) {
      const Index node = rows_[row].node;
      const bool has_label = table_[row][columns[row]] < problem_->unassigned(node);
      matching[node] = has_label ? label_at_[columns[row]] : kNoLabel;
    }
    if (incumbent_->offer(std::move(matching))) set_limit();
  }

  // Drops the assignments that the reduced costs rule out, and lists the options of the node that
  // has the fewest for its stars. Without any star the completion was the best, and there are none.
  Index choose_node(std::size_t first, double bound) {
    const Problem& problem = *problem_;
    const auto bound_with = [&](Index a) {
      return bound + (with_star_[a] - assignment_.row_price(row_of_[problem.node(a)]) -
                      assignment_.column_price(column_of_[problem.label(a)]) - margin_);
    };
    std::size_t end = first;
    for (std::size_t k = first; k < open_.size(); ++k) {
      const Index a = open_[k];
      if (closes(bound_with(a))) {
        --depth_of_[a];
      } else {
        ++rows_[row_of_[problem.node(a)]].n_options;
        open_[end++] = a;
      }
    }
    open_.resize(end);

    const Row* best = nullptr;
    for (const Row& row : rows_) {
      if (row.star == 0.0) continue;
      if (best == nullptr || row.n_options * best->star > best->n_options * row.star) best = &row;
    }
    if (best == nullptr) {
      least_left_ = std::min(least_left_, bound);
      return -1;
    }
    const std::size_t first_option = options_.size();
    for (std::size_t k = first; k < end; ++k) {
      if (problem.node(open_[k]) == best->node)
        options_.push_back({bound_with(open_[k]), open_[k]});
    }
    if (problem.unassigned(best->node) < kInfinity)
      options_.push_back({bound + reduced_no_label(best->node), kNoAssignment});
    const auto key = [this](const Option& option) {
      const Index a = option.assignment;
      return std::tuple(option.bound, a == kNoAssignment ? kInfinity : with_star_[a], a);
    };
    std::sort(options_.begin() + static_cast<std::ptrdiff_t>(first_option), options_.end(),
              [&key](const Option& x, const Option& y) { return key(x) < key(y); });
    return best->node;
  }

  double reduced_no_label(Index node) const {
    double price = -kInfinity;
    for (Index column = 0; column < table_.n_columns(); ++column)
      price = std::max(price, assignment_.column_price(column));
    return problem_->unassigned(node) - assignment_.row_price(row_of_[node]) - price - margin_;
  }

  // Lists what stays open of `first` to `end`, and returns the cost of the step.
  double take(Index node, Index a, Index depth, std::size_t first, std::size_t end) {
    const Problem& problem = *problem_;
    const Index label = matching_[node] = a == kNoAssignment ? kNoLabel : problem.label(a);
    for (std::size_t k = first; k < end; ++k) {
      const Index b = open_[k];
      if (problem.node(b) == node || problem.label(b) == label) continue;
      depth_of_[b] = depth + 1;
      open_.push_back(b);
    }
    if (a == kNoAssignment) return problem.unassigned(node);
    const auto partners = problem.partners(a);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      trail_.emplace_back(partners[k], cost_[partners[k]]);
      cost_[partners[k]] += problem.partner_costs(a)[k];
    }
    return cost_[a];
  }

  void take_back(Index node, Index depth, std::size_t end, std::size_t trail) {
    matching_[node] = kOpen;
    for (; open_.size() > end; open_.pop_back()) depth_of_[open_.back()] = depth;
    for (; trail_.size() > trail; trail_.pop_back())
      cost_[trail_.back().first] = trail_.back().second;
  }

  const Problem* problem_;
  Incumbent* incumbent_;
  double slack_;
  CostStep step_;
  Pacer pacer_;
  double margin_;
  double pass_work_;
  matrix::DenseAssignment assignment_;

  // For each assignment.
  std::vector<double> cost_;  // with its terms with those taken
  std::vector<double> with_star_;
  std::vector<Index> depth_of_;  // the deepest branch of the path in which it is open

  // The path. Each of its branches has a stretch of the first two.
  std::vector<Index> open_;
  std::vector<Option> options_;
  std::vector<std::pair<Index, double>> trail_;  // earlier costs
  Matching matching_;

  // The last relaxation.
  matrix::Table<double> table_;
  std::vector<Row> rows_;
  std::vector<Index> row_of_;
  std::vector<Index> column_of_;
  std::vector<Index> label_at_;
  std::vector<double> best_of_label_;

  double limit_ = kInfinity;       // the cutoff excludes every bound from here on
  double least_left_ = kInfinity;  // the bound on all that was closed or given up
  double work_ = 0.0;
  double progress_ = 0.0;  // the share of the tree that is done, if like branches are of like size
  bool has_given_up_ = false;
};

}  // namespace

// Costs on a coarse step have many ties, which slow the relaxation down. Without them it is the
// quicker of the two on all but the sparsest problems.
bool suits_stars(const Problem& problem, const CostSurvey& survey) {
  constexpr double kMostSteps = 100.0;  // in a typical cost
  constexpr std::size_t kFewestTermsForAssignment = 4;
  if (kMostSteps * survey.step.size < survey.typical &&
      problem.n_pairs() > kFewestTermsForAssignment * problem.n_assignments()) {
    return false;
  }
  return 1.0 * problem.n_nodes() * std::max(problem.n_nodes(), problem.n_labels()) <= kMostCells &&
         has_sparse_rewards(problem, kFewTerms);
}

double search_by_stars(const Problem& problem, const CostSurvey& survey, double slack,
                       Incumbent& incumbent, Deadline& deadline) {
  return StarSearch(problem, survey, slack, incumbent, deadline).run();
}

}  // namespace dualmatch
