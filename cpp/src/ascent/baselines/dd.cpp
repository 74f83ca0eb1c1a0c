#include "ascent/baselines/dd.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>
#include <vector>

#include "ascent/baselines/local_subproblem.hpp"
#include "ascent/orientation.hpp"
#include "dualmatch/limits.hpp"
#include "linear/sparse_assignment.hpp"
#include "model/survey.hpp"
#include "support/memory.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

// Every change to a share goes through this, so that shares never add up to more than the cost.
double round_down(double cost) {
  return std::isfinite(cost) && cost != 0.0 ? std::nextafter(cost, -kInfinity) : cost;
}

// The costs of node u's states where u == v, and else those of the pairs of states of u and v.
std::vector<double> cost_table(const Orientation& side, Index u, Index v, Pacer& pacer) {
  const Problem& problem = side.problem();
  const std::size_t width = u == v ? 1 : side.n_states(v);
  std::vector<double> table(side.n_states(u) * width, 0.0);
  if (u == v) {
    for (const Index a : side.assignments(u)) table[side.state(a)] = problem.unary(a);
    table.back() = problem.unassigned(u);
    return table;
  }
  for (const Index a : side.assignments(u)) {
    for (const Index b : side.assignments(v)) {
      table[(side.state(a) * width) + side.state(b)] =
          problem.label(a) == problem.label(b) ? kInfinity : problem.pair_cost(a, b);
    }
    pacer.advance(8 * width);
  }
  return table;
}

class Subgradient {
 public:
  Subgradient(const Problem& problem, Deadline& deadline)
      : problem_(&problem),
        deadline_(&deadline),
        pacer_(deadline),
        side_(problem, false, pacer_),
        linear_(problem),
        linear_shares_(problem.n_nodes()) {
    for (Index u = 0; u < problem.n_nodes(); ++u) shares_[{u, u}].push_back(&linear_shares_[u]);
    add_local_subproblems(cover_edges(problem, pacer_));
    for (const auto& [nodes, shares] : shares_) {
      std::vector<double> table = cost_table(side_, nodes.first, nodes.second, pacer_);
      for (double& cost : table) cost = round_down(cost / static_cast<double>(shares.size()));
      for (Share* share : shares) share->costs = table;
      pacer_.advance(shares.size() * table.size());
    }
  }

  // Solves every subproblem, and returns the bound.
  double solve() {
    Sum sum;
    sum.add(problem_->offset());
    sum.add(solve_linear());
    for (LocalSubproblem& local : locals_) sum.add(local.solve(pacer_));
    if (sum.value() == kInfinity) return kInfinity;
    return sum.value() - (std::numeric_limits<double>::epsilon() * sum.magnitude()) -
           kUnderflowMargin;
  }

  // The matching that agrees with as many of the subproblems' choices as one can.
  Matching vote() {
    std::vector<double> costs(problem_->n_assignments(), 0.0);
    std::vector<double> unassigned(problem_->n_nodes());
    std::vector<double> unused(problem_->n_labels());
    const auto rule = [](double cost) { return cost == kInfinity ? kInfinity : 0.0; };
    for (Index s = 0; s < problem_->n_labels(); ++s) unused[s] = rule(problem_->unused(s));
    for (Index u = 0; u < problem_->n_nodes(); ++u) {
      unassigned[u] = rule(problem_->unassigned(u));
      for (const Share* share : shares_[{u, u}]) {
        const Index a = problem_->first_assignment(u) + static_cast<Index>(share->choice);
        (a < problem_->first_assignment(u + 1) ? costs[a] : unassigned[u]) -= 1.0;
      }
    }
    LinearAssignment election(*problem_);
    election.solve(costs.data(), unassigned.data(), unused.data(), *deadline_);
    return election.matching();
  }

  // Polyak's step: the one that would raise the bound by `gain` if the solutions stayed the same.
  // Returns false where they all agree.
  bool step(double gain) {
    double squared_norm = 0.0;
    for_each_disagreement([&](Share&, const Share&, double weight) { squared_norm += weight; });
    if (squared_norm == 0.0) return false;
    for_each_disagreement([&](Share& own, const Share& other, double weight) {
      const double amount = weight * gain / squared_norm;
      own.costs[own.choice] = round_down(own.costs[own.choice] + amount);
      own.costs[other.choice] = round_down(own.costs[other.choice] - amount);
    });
    return true;
  }

 private:
  void add_local_subproblems(const std::vector<std::vector<Index>>& groups) {
    double entries = 0.0;
    locals_.reserve(groups.size());  // shares_ points into it
    for (const std::vector<Index>& nodes : groups) {
      LocalSubproblem& local = locals_.emplace_back(nodes.size());
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        for (std::size_t i = 0; i <= j; ++i) {
          shares_[{nodes[i], nodes[j]}].push_back(&local.share(i, j));
          entries += static_cast<double>(side_.n_states(nodes[i])) *
                     (i < j ? side_.n_states(nodes[j]) : kLocalNodes);
        }
      }
      pacer_.advance(100);
    }
    require_memory(entries * sizeof(double), "method 'dd'", "use auto or amp-o");
  }

  double solve_linear() {
    std::vector<double> costs;
    std::vector<double> unassigned;
    for (const Share& share : linear_shares_) {
      costs.insert(costs.end(), share.costs.begin(), share.costs.end() - 1);
      unassigned.push_back(share.costs.back());
      pacer_.advance(share.costs.size());
    }
    if (!linear_.solve(costs.data(), unassigned.data(), nullptr, *deadline_)) return kInfinity;
    for (Index u = 0; u < problem_->n_nodes(); ++u) {
      const Index a = linear_.assignment_of_node(u);
      linear_shares_[u].choice = a == kNoAssignment ? side_.n_states(u) - 1 : side_.state(a);
    }
    return linear_.bound();
  }

  // Visits each ordered pair of shares of the same costs whose choices differ, with one over the
  // number of those shares. The projected subgradient is a sum over these pairs.
  template <class Visit>
  void for_each_disagreement(Visit visit) {
    for (const auto& [nodes, shares] : shares_) {
      const double weight = 1.0 / static_cast<double>(shares.size());
      for (Share* own : shares) {
        for (const Share* other : shares) {
          if (own->choice != other->choice) visit(*own, *other, weight);
        }
        pacer_.advance(8 * shares.size());
      }
    }
  }

  const Problem* problem_;
  Deadline* deadline_;
  Pacer pacer_;
  Orientation side_;
  LinearAssignment linear_;
  std::vector<Share> linear_shares_;
  std::vector<LocalSubproblem> locals_;
  std::map<std::pair<Index, Index>, std::vector<Share*>> shares_;  // by node pair; (u, u) is u
};

}  // namespace

void solve_dd(const Problem& problem, const CostSurvey& survey, Run& run) {
  Subgradient subgradient(problem, run.deadline());
  // Each step aims this far above the best bound: further after a success, less far otherwise.
  double reach = survey.largest;
  double best = -kInfinity;
  double bound = 0.0;
  do {
    bound = subgradient.solve();
    run.raise_bound(bound);
    if (bound < kInfinity) run.offer(subgradient.vote());
    reach = std::min({reach * (bound > best ? 1.5 : 0.95), run.cost() - bound, kMaxCost});
    best = std::max(best, bound);
  } while (run.next_iteration() && subgradient.step(best + reach - bound));
}

}  // namespace dualmatch
