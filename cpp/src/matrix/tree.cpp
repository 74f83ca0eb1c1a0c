#include "matrix/tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace dualmatch::matrix {
namespace {

// Each pass is meant to take this many times the work of the last.
constexpr double kPassGrowth = 8.0;

void mark_first_twins(const std::vector<Index>& open, const std::vector<Index>& twin,
                      std::vector<char>& seen, std::vector<char>& is_first) {
  seen.assign(twin.size(), 0);
  is_first.resize(open.size());
  for (std::size_t k = 0; k < open.size(); ++k) {
    is_first[k] = static_cast<char>(std::exchange(seen[twin[open[k]]], 1) == 0);
  }
}

}  // namespace

Tree::Tree(const MatrixForm& form, const Twins& twins, Team& team)
    : form_(&form), twins_(&twins), team_(&team), sorted_(sort_products(form, team.deadline())) {
  for (int k = 0; k < team.size(); ++k) workers_.emplace_back(GilmoreLawler(form, sorted_));
}

std::optional<Permutation> Tree::solve_root() {
  Pacer pacer(team_->deadline());
  GilmoreLawler& relaxation = workers_.front().relaxation;
  const PartialPermutation root{{}, form_->offset()};
  bound_ = form_->certify(relaxation.solve(root, pacer));
  work_ += relaxation.work();
  if (bound_ == kInfinity) return {};
  return relaxation.completion(root);
}

std::vector<Permutation> Tree::advance(double work, double target) {
  const auto is_idle = [](const Worker& worker) { return worker.stack.empty(); };
  target_ = target;
  if (std::all_of(workers_.begin(), workers_.end(), is_idle)) start_pass(target);
  share_branches();
  team_->for_each(workers_.size(), [&](std::size_t k) {
    Worker& worker = workers_[k];
    Pacer pacer(team_->deadline());
    // What it finds may lower the target, so it stops there.
    for (worker.work = 0.0; worker.work < work && !worker.stack.empty() && !worker.found;) {
      const Branch branch = std::move(worker.stack.back());
      worker.stack.pop_back();
      visit(worker, branch, pacer);
    }
  });

  std::vector<Permutation> found;
  double longest = 0.0;
  double least_cut = kInfinity;
  for (Worker& worker : workers_) {
    if (worker.found) found.push_back(*std::exchange(worker.found, std::nullopt));
    longest = std::max(longest, worker.work);
    least_cut = std::min(least_cut, worker.least_cut);
    pass_work_ += worker.work;
  }
  work_ += longest + 100;
  if (std::all_of(workers_.begin(), workers_.end(), is_idle)) bound_ = std::max(bound_, least_cut);
  return found;
}

// The work of a pass grows about exponentially with its threshold.
void Tree::start_pass(double target) {
  const double gap = target - bound_;
  double step = 0.0;
  if (pass_work_ > 0.0) {
    const double growth = std::log(std::max(1.01, pass_work_ / std::max(last_pass_work_, 1.0)));
    step = step_ > 0.0 ? step_ * std::min(2.0, std::log(kPassGrowth) / growth) : gap / 16;
    step = std::max(step, bound_ - threshold_);
    threshold_ = threshold_ + 1.5 * step < target ? threshold_ + step : kInfinity;
  }
  // The allowance keeps the bounds that differ from the least by rounding only.
  threshold_ = std::max(threshold_, bound_ + 1e-6 * gap);
  step_ = step;
  last_pass_work_ = std::exchange(pass_work_, 0.0);
  for (Worker& worker : workers_) worker.least_cut = kInfinity;
  workers_.front().stack.push_back({nullptr, {}, bound_});
}

// An idle worker takes every other branch of the one that has most.
void Tree::share_branches() {
  const auto has_fewer = [](const Worker& x, const Worker& y) {
    return x.stack.size() < y.stack.size();
  };
  for (Worker& idle : workers_) {
    if (!idle.stack.empty()) continue;
    Worker& busy = *std::max_element(workers_.begin(), workers_.end(), has_fewer);
    std::vector<Branch> all = std::exchange(busy.stack, {});
    for (std::size_t k = 0; k < all.size(); ++k) {
      (k % 2 == 0 ? busy : idle).stack.push_back(std::move(all[k]));
    }
  }
}

bool Tree::cuts_off(Worker& worker, double bound) const {
  if (bound <= threshold_ && bound < target_) return false;
  worker.least_cut = std::min(worker.least_cut, bound);
  return true;
}

void Tree::visit(Worker& worker, const Branch& branch, Pacer& pacer) const {
  if (cuts_off(worker, branch.bound)) return;
  PartialPermutation partial = branch.parent ? branch.parent->extended(*form_, branch.placement)
                                             : PartialPermutation{{}, form_->offset()};
  GilmoreLawler& relaxation = worker.relaxation;
  const double bound = relaxation.solve(partial, pacer);
  worker.work += relaxation.work();
  if (cuts_off(worker, form_->certify(bound))) return;
  if (relaxation.is_exact()) worker.found = relaxation.completion(partial);
  // Where rounding keeps an exact bound below the target, only the leaves settle the matter.
  if (!relaxation.open_rows().empty()) push_branches(worker, std::move(partial), bound);
}

// The line whose branches promise the least work: few of them, with little slack left, that settle
// a large share of what the bound only estimates.
Tree::Line Tree::choose_line(Worker& worker, double slack) const {
  const GilmoreLawler& relaxation = worker.relaxation;
  const auto n_rows = static_cast<Index>(relaxation.open_rows().size());
  const auto n_columns = static_cast<Index>(relaxation.open_columns().size());
  const double scale = slack > 0.0 ? 1.0 / slack : 0.0;
  Line best{true, 0};
  double least_load = kInfinity;
  const std::vector<double>& of_rows = relaxation.row_couplings();
  const std::vector<double>& of_columns = relaxation.column_couplings();
  const double rows_total = std::accumulate(of_rows.begin(), of_rows.end(), 0.0);
  const double columns_total = std::accumulate(of_columns.begin(), of_columns.end(), 0.0);
  const auto consider = [&](Line line, double load, double share) {
    load /= std::sqrt(share);
    if (load >= least_load) return;
    best = line;
    least_load = load;
  };
  worker.column_loads.assign(n_columns, 0.0);
  for (Index r = 0; r < n_rows; ++r) {
    double load = 0.0;
    for (Index c = 0; c < n_columns; ++c) {
      const double cost = relaxation.reduced_cost(r, c);
      const double left = 1.0 - cost * scale;
      const double effort = cost <= slack ? 0.05 + left * left : 0.0;
      load += effort * worker.tries_column[c];
      worker.column_loads[c] += effort * worker.tries_row[r];
    }
    if (of_rows[r] > 0.0) consider({true, r}, load, of_rows[r] / rows_total);
  }
  // Only where every column must be taken do its rows cover all cases.
  for (Index c = 0; n_rows == n_columns && c < n_columns; ++c) {
    if (of_columns[c] > 0.0)
      consider({false, c}, worker.column_loads[c], of_columns[c] / columns_total);
  }
  return best;
}

void Tree::push_branches(Worker& worker, PartialPermutation partial, double bound) const {
  const GilmoreLawler& relaxation = worker.relaxation;
  const std::vector<Index>& rows = relaxation.open_rows();
  const std::vector<Index>& columns = relaxation.open_columns();
  mark_first_twins(rows, twins_->of_row, worker.seen, worker.tries_row);
  mark_first_twins(columns, twins_->of_column, worker.seen, worker.tries_column);
  const Line line = choose_line(worker, std::min(threshold_, target_) - bound);

  const auto parent = std::make_shared<const PartialPermutation>(std::move(partial));
  const std::vector<char>& tries = line.is_row ? worker.tries_column : worker.tries_row;
  const auto first = static_cast<std::ptrdiff_t>(worker.stack.size());
  for (Index k = 0; k < static_cast<Index>(tries.size()); ++k) {
    const Index r = line.is_row ? line.place : k;
    const Index c = line.is_row ? k : line.place;
    const double own = form_->certify(bound + relaxation.reduced_cost(r, c));
    if (tries[k] == 0 || cuts_off(worker, own)) continue;
    worker.stack.push_back({parent, {rows[r], columns[c]}, own});
  }
  std::stable_sort(worker.stack.begin() + first, worker.stack.end(),
                   [](const Branch& x, const Branch& y) { return x.bound > y.bound; });
}

}  // namespace dualmatch::matrix
