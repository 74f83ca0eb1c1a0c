#include "search/coarse_costs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "linear/sparse_assignment.hpp"
#include "model/states.hpp"

namespace dualmatch {
namespace {

constexpr double kLeastOddExcess = 4.0;  // in steps of the terms
constexpr double kMostSteps = 0x1p40;    // so that all arithmetic here is exact

// It gives up, with `least`, as soon as it is down to that.
double step_of_terms(const Problem& problem, double least, Pacer& pacer) {
  double step = 0.0;
  double last = 0.0;
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    for (const double cost : problem.partner_costs(a)) {
      if (cost == kInfinity || std::exchange(last, cost) == cost) continue;
      if (std::abs(cost) > kMostSteps * least) return least;
      step = least *
             static_cast<double>(std::gcd(std::llround(cost / least), std::llround(step / least)));
      if (step <= least) return least;
    }
    pacer.advance(problem.partners(a).size());
  }
  return step;
}

}  // namespace

std::optional<CoarseCosts> CoarseCosts::find(const Problem& problem, const CostStep& step,
                                             Deadline& deadline) {
  if (!step.is_exact || !problem.triples().empty()) return {};
  Pacer pacer(deadline);
  CoarseCosts costs(problem, step_of_terms(problem, step.size, pacer));
  if (costs.step_ <= step.size) return {};
  LinearAssignment linear(problem);
  if (!linear.solve_unary(deadline)) return {};

  const auto on_step = [&step](double price) { return std::round(price / step.size) * step.size; };
  std::vector<double>& excess = costs.excess_;
  excess.resize(count_states(problem));
  for (Index state = 0; state < count_states(problem); ++state)
    excess[state] = cost_of_state(problem, state);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const double price = on_step(linear.node_price(node));
    for_each_state(problem, node, [&](Index state) { excess[state] -= price; });
  }
  for (Index label = 0; label < problem.n_labels(); ++label) {
    const double price = on_step(linear.label_price(label));
    excess[unused_state(problem, label)] -= price;
    for (const Index a : problem.assignments_of_label(label)) excess[a] -= price;
  }

  for (const double each : excess) {
    if (each == kInfinity || each == 0.0) continue;
    if (each < 0.0 || each > kMostSteps * step.size) return {};
    if (std::fmod(each, costs.step_) != 0.0) costs.least_odd_ = std::min(costs.least_odd_, each);
  }
  if (costs.least_odd_ < kLeastOddExcess * costs.step_) return {};
  for (const double each : excess) {
    if (each < kInfinity && costs.lowered(each) < each)
      costs.least_loss_ = std::min(costs.least_loss_, each - costs.lowered(each));
  }
  return costs;
}

// Twice the least odd excess loses twice as much, so that no loss is small by chance.
double CoarseCosts::lowered(double excess) const {
  if (excess < least_odd_) return excess;
  const double rest = excess - (std::floor(excess / least_odd_) * std::fmod(least_odd_, step_));
  return rest - std::fmod(rest, step_);
}

template <class Round>
Problem CoarseCosts::rounded(const Round& round, Deadline& deadline) const {
  ProblemData data = problem_->data();
  const auto change = [&](std::vector<double>& costs, Index first_state) {
    for (std::size_t k = 0; k < costs.size(); ++k) {
      const double excess = excess_[first_state + k];
      if (excess < kInfinity) costs[k] += round(excess) - excess;
    }
  };
  change(data.unary, 0);
  change(data.unassigned, no_label_state(*problem_, 0));
  change(data.unused, unused_state(*problem_, 0));
  return Problem(std::move(data), [&deadline] { deadline.check(); });
}

Problem CoarseCosts::rounded_down(Deadline& deadline) const {
  return rounded([this](double excess) { return lowered(excess); }, deadline);
}

Problem CoarseCosts::rounded_up(Deadline& deadline) const {
  return rounded([this](double excess) { return std::ceil(excess / step_) * step_; }, deadline);
}

}  // namespace dualmatch
