#include "matrix/tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dualmatch::matrix {
namespace {

// Each pass is meant to take this many times the work of the last.
constexpr double kPassGrowth = 8.0;

// Of the last pass's work, what each side gets to look for symmetries.
constexpr double kSymmetryShare = 0.125;

bool has_twins(const std::vector<Index>& twin_of) {
  for (Index line = 0; line < static_cast<Index>(twin_of.size()); ++line) {
    if (twin_of[line] != line) return true;
  }
  return false;
}

}  // namespace

PermutationTree::PermutationTree(const FactoredForm& form, const Twins& twins, Team& team)
    : form_(&form),
      twins_(&twins),
      has_twins_(has_twins(twins.of_row) || has_twins(twins.of_column)),
      team_(&team),
      sorted_(sort_products(form, team.deadline())),
      row_symmetries_(form, twins, Symmetries::kRows),
      column_symmetries_(form, twins, Symmetries::kColumns) {
  for (int k = 0; k < team.size(); ++k) {
    workers_.emplace_back(Ladder(form, sorted_), Splitter(row_symmetries_, column_symmetries_));
  }
}

std::optional<Permutation> PermutationTree::solve_root() {
  Pacer pacer(team_->deadline());
  Ladder& ladder = workers_.front().ladder;
  const Remainder whole(*form_);
  bound_ = ladder.solve(whole, kInfinity, pacer);
  if (bound_ == kInfinity) return {};
  return ladder.first().completion(whole);
}

void PermutationTree::add_bound(const std::function<std::unique_ptr<Bound>()>& make,
                                double at_root) {
  for (Worker& worker : workers_) {
    worker.ladder.add(make());
    worker.stack.clear();
  }
  bound_ = std::max(bound_, at_root);
  pass_ = {};
}

std::vector<Permutation> PermutationTree::advance(double work, double target) {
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
    pass_.work += worker.work;
  }
  work_ += longest + 100;
  if (std::all_of(workers_.begin(), workers_.end(), is_idle)) bound_ = std::max(bound_, least_cut);
  return found;
}

// The work of a pass grows about exponentially with its threshold.
void PermutationTree::start_pass(double target) {
  const double gap = target - bound_;
  double step = 0.0;
  if (pass_.work > 0.0) {
    const double growth = std::log(std::max(1.01, pass_.work / std::max(pass_.work_before, 1.0)));
    step = pass_.step > 0.0 ? pass_.step * std::min(2.0, std::log(kPassGrowth) / growth) : gap / 16;
    step = std::max(step, bound_ - pass_.threshold);
    pass_.threshold = pass_.threshold + 1.5 * step < target ? pass_.threshold + step : kInfinity;
  }
  // The allowance keeps the bounds that differ from the least by rounding only.
  pass_.threshold = std::max(pass_.threshold, bound_ + 1e-6 * gap);
  pass_.step = step;
  pass_.work_before = std::exchange(pass_.work, 0.0);
  Pacer pacer(team_->deadline());
  for (Symmetries* symmetries : {&row_symmetries_, &column_symmetries_}) {
    work_ += symmetries->search(kSymmetryShare * pass_.work_before, pacer);
  }
  for (Worker& worker : workers_) worker.least_cut = kInfinity;
  workers_.front().stack.push_back({nullptr, 0, {}, bound_});
}

// An idle worker takes every other branch of the one that has most.
void PermutationTree::share_branches() {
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

bool PermutationTree::cuts_off(Worker& worker, double bound) const {
  if (bound <= pass_.threshold && bound < target_) return false;
  worker.least_cut = std::min(worker.least_cut, bound);
  return true;
}

// Returns those that still bar something.
std::vector<Placement> PermutationTree::apply_bars(const Branch& branch, Remainder& rest) const {
  std::vector<Placement> in_force;
  rest.barred.clear();
  for (std::size_t k = 0; k < branch.n_bars; ++k) {
    const Placement bar = branch.parent->bars[k];
    const std::size_t before = rest.barred.size();
    for (Index r = 0; r < rest.rows.n_open(); ++r) {
      if (twins_->of_row[rest.rows.open[r]] != bar.row) continue;
      for (Index c = 0; c < rest.columns.n_open(); ++c) {
        if (twins_->of_column[rest.columns.open[c]] == bar.column) rest.barred.push_back({r, c});
      }
    }
    if (rest.barred.size() > before) in_force.push_back(bar);
  }
  return in_force;
}

void PermutationTree::visit(Worker& worker, const Branch& branch, Pacer& pacer) const {
  if (cuts_off(worker, branch.bound)) return;
  Remainder& rest = worker.rest;
  rest.partial = branch.parent ? branch.parent->partial : PartialPermutation{{}, form_->offset()};
  if (branch.parent) rest.partial.place(*form_, branch.placement);
  rest.list_lines(*form_);
  std::vector<Placement> bars = apply_bars(branch, rest);
  worker.work += static_cast<double>(2 * bars.size() * rest.rows.open.size() + rest.barred.size());
  const double bound = worker.ladder.solve(rest, std::min(pass_.threshold, target_), pacer);
  worker.work += worker.ladder.work();
  if (cuts_off(worker, bound)) return;
  if (worker.ladder.first().is_exact()) worker.found = worker.ladder.first().completion(rest);
  // Where rounding keeps an exact bound below the target, only the leaves settle the matter.
  if (rest.rows.open.empty()) return;
  const auto parent = std::make_shared<Fork>(Fork{rest.partial, std::move(bars)});
  for (const auto& [placement, own] : worker.splitter.split(rest, worker.ladder)) {
    if (!cuts_off(worker, own))
      worker.stack.push_back({parent, parent->bars.size(), placement, own});
    if (has_twins_ && own < kInfinity)
      parent->bars.push_back({twins_->of_row[placement.row], twins_->of_column[placement.column]});
  }
}

}  // namespace dualmatch::matrix
