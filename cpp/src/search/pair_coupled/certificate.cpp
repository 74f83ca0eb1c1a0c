#include "search/pair_coupled/certificate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "model/states.hpp"
#include "support/shared_loops.hpp"
#include "support/sum.hpp"

namespace dualmatch::pair_coupled {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

void lower_to(double& value, double candidate) { value = std::min(value, candidate); }

// What a row is due at least where the matching pays none of the terms that it owns.
double cost_of_passing(const Program& program, const Point& point, std::size_t row) {
  // An index spares a branch that cannot be predicted.
  const std::array<double, 2> if_owning = {0.0, point.multiplier[row] - program.row_floor[row]};
  return if_owning[program.row_role[row] == Role::kOwning ? 1 : 0];
}

// Each vertex's cheapest state, and the cost of its second cheapest.
struct Favourite {
  Index state = -1;
  double runner_up = kInfinity;
};

std::vector<Favourite> find_favourites(const Problem& problem, Index n_vertices,
                                       const std::vector<double>& costs) {
  std::vector<Favourite> favourites(n_vertices);
  for (Index vertex = 0; vertex < n_vertices; ++vertex) {
    double least = kInfinity;
    for_each_state_of_vertex(problem, vertex, [&](Index state) {
      lower_to(favourites[vertex].runner_up, std::max(least, costs[state]));
      if (costs[state] < least) favourites[vertex].state = state;
      lower_to(least, costs[state]);
    });
  }
  return favourites;
}

}  // namespace

Certificate::Certificate(const Program& program)
    : program_(&program),
      linear_(*program.problem),
      reduced_state_(count_states(*program.problem)),
      lagrangian_state_(reduced_state_.size()) {}

void Certificate::update(const Point& point, Team& team) {
  const Problem& problem = *program_->problem;
  charge_rows(point, team);
  charge_states(point, team);
  // The solver's prices lie deeper inside the optimal set than a search's would, and prune more.
  linear_.start_from(point.price.data() + problem.n_nodes());
  double* const costs = reduced_state_.data();
  if (!linear_.solve(costs, costs + no_label_state(problem, 0), costs + unused_state(problem, 0),
                     team.deadline())) {
    bound_ = kInfinity;
    return;
  }
  Sum bound;
  bound.add(problem.offset());
  bound.add(linear_.bound());
  for (std::size_t k = 0; k < program_->blocks.list.size(); ++k) {
    bound.add((1 - program_->blocks.list[k].order()) * point.block_multiplier[k + 1]);
  }
  bound_ = bound.rounded_down();
  for (Index state = 0; state < count_states(problem); ++state) {
    const Index node = node_of_state(problem, state);
    const Index label = label_of_state(problem, state);
    if (label >= 0) costs[state] -= linear_.label_price(label);
    if (node >= 0) costs[state] -= linear_.node_price(node);
  }
}

void Certificate::charge_rows(const Point& point, Team& team) {
  const Program& program = *program_;
  Pacer pacer(team.deadline());
  set_size(reduced_term_, program.n_terms(), pacer);
  set_size(charge_, program.n_rows(), pacer);

  for_each_shared(charge_.size(), team,
                  [&](std::size_t row) { charge_[row] = cost_of_passing(program, point, row); });
  const auto reduce = [&](std::size_t term) {
    return reduced_term_[term] = reduced_cost(program, point, term);
  };
  for_each_range(program.term_cuts, team, [&](std::size_t begin, std::size_t end, Pacer& own) {
    for_each_paced(begin, end, own, [&](std::size_t term) {
      const double share = reduce(term) / 2;
      for (int side = 0; side < 2; ++side) lower_to(charge_[program.term_rows[term][side]], share);
    });
  });
  for_each_paced(program.n_pair_terms, program.n_terms(), pacer, [&](std::size_t term) {
    const double share = reduce(term) / 3;
    for (int side = 0; side < 3; ++side) lower_to(charge_[program.term_rows[term][side]], share);
  });
}

void Certificate::charge_states(const Point& point, Team& team) {
  const Program& program = *program_;
  const Problem& problem = *program.problem;
  // A reduced term cost is off by at most 3 epsilon times its size and its multipliers'; a sum of
  // k numbers by k / 2 epsilon times their sizes.
  struct Total {
    double value = 0.0;
    double size = 0.0;
    double count = 0.0;
    double multipliers = 0.0;
  };
  std::vector<Total> totals(reduced_state_.size());
  const bool has_blocks = !program.row_block.empty();
  const auto add_up = [&](std::size_t row, std::size_t end, Pacer& pacer) {
    while (row < end) {
      const Index state = program.row_state[row];
      const std::size_t first = row;
      Total total = totals[state];
      for (; row < end && program.row_state[row] == state; ++row) {
        const double block = has_blocks ? point.block_multiplier[program.row_block[row]] : 0.0;
        const double net = point.multiplier[row] - block;
        total.value += charge_[row] - net;
        total.size += std::abs(charge_[row]) + std::abs(point.multiplier[row]) + block;
        total.count += 1.0;
        total.multipliers += net;
      }
      totals[state] = total;
      pacer.advance(row - first);
    }
  };
  for_each_range(program.row_cuts, team, add_up);
  Pacer pacer(team.deadline());
  add_up(program.n_pair_rows, program.n_rows(), pacer);
  for (Index state = 0; state < count_states(problem); ++state) {
    const auto [value, size, count, multipliers] = totals[state];
    const double own = state_costs_.empty() ? cost_of_state(problem, state) : state_costs_[state];
    const double cost = own + value;
    // Either would pass for a ban below.
    if (!std::isfinite(multipliers) || std::isnan(cost)) {
      throw std::runtime_error("a multiplier of the relaxation is not finite; no bound follows");
    }
    const double error = kEpsilon * (((7 + (count / 2)) * size) + std::abs(cost));
    const double margin = size > 0.0 ? error + kUnderflowMargin : 0.0;
    reduced_state_[state] = cost < kInfinity ? cost - margin : kInfinity;
    const Index node = node_of_state(problem, state);
    const Index label = label_of_state(problem, state);
    lagrangian_state_[state] = own - multipliers - (node >= 0 ? point.price[node] : 0.0) -
                               (label >= 0 ? point.price[problem.n_nodes() + label] : 0.0);
  }
}

// With a state taken, each node that it shares pair terms with takes the other end of one of them,
// and pays what is left of that term and of that state, or takes a state that is in none of them.
std::vector<double> Certificate::state_bounds(const Point& point, Team& team) const {
  const Program& program = *program_;
  const Problem& problem = *program.problem;
  // Where label rows own terms too, a state's cost counts half through its node and its label each.
  const bool has_label_terms = program.has_label_terms();
  const double weight = has_label_terms ? 0.5 : 1.0;
  const std::vector<Favourite> favourites = find_favourites(
      problem, problem.n_nodes() + (has_label_terms ? problem.n_labels() : 0), reduced_state_);
  std::vector<std::uint8_t> is_favourite(reduced_state_.size(),
                                         0);  // 1 of its node, 2 of its label
  for (std::size_t vertex = 0; vertex < favourites.size(); ++vertex) {
    is_favourite[favourites[vertex].state] +=
        static_cast<Index>(vertex) < problem.n_nodes() ? 1 : 2;
  }
  Pacer growth(team.deadline());
  std::vector<double> through_term;
  grow(through_term, program.n_pair_rows, growth, kInfinity);
  std::vector<std::uint8_t> has_favourite(program.n_pair_rows, 0);
  for_each_range(program.term_cuts, team, [&](std::size_t begin, std::size_t end, Pacer& pacer) {
    for_each_paced(begin, end, pacer, [&](std::size_t term) {
      const Index p = program.term_rows[term][0];
      const Index q = program.term_rows[term][1];
      const Index a = program.row_state[p];
      const Index b = program.row_state[q];
      const double left = reduced_term_[term] - charge_[p] - charge_[q];
      lower_to(through_term[p], left + (weight * reduced_state_[b]));
      lower_to(through_term[q], left + (weight * reduced_state_[a]));
      const unsigned kind = term < program.n_node_terms ? 1 : 2;
      has_favourite[p] |= is_favourite[b] & kind;
      has_favourite[q] |= is_favourite[a] & kind;
    });
  });

  std::vector<double> bounds = reduced_state_;
  for_each_range(program.row_cuts, team, [&](std::size_t begin, std::size_t end, Pacer& pacer) {
    for_each_paced(begin, end, pacer, [&](std::size_t row) {
      if (program.row_role[row] == Role::kCoupling) return;
      const double slack = cost_of_passing(program, point, row);
      const double other =
          has_favourite[row] != 0
              ? weight * favourites[vertex_of(problem, program.row_key[row])].runner_up
              : 0.0;
      const double through_slack = slack < kInfinity ? slack - charge_[row] + other : kInfinity;
      bounds[program.row_state[row]] += std::min(through_term[row], through_slack);
    });
  });
  // The sum's rounding errors are relative to it, or within the margins of the states in it.
  const double base = bound_ - (kEpsilon * std::abs(bound_));
  for (double& bound : bounds) bound = std::max(bound_, base + (bound * (1.0 - 1e-9)));
  return bounds;
}

}  // namespace dualmatch::pair_coupled
