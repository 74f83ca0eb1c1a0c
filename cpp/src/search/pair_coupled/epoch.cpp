#include "search/pair_coupled/epoch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/states.hpp"
#include "support/shared_loops.hpp"

namespace dualmatch::pair_coupled {
namespace {

using primal_dual::kLanes;

constexpr double kFar = 1e12;  // in units of the weight: farther than an epoch moves

// How fast a variable at 0 loses mobility with its reduced cost, in units of the weight.
constexpr double kTermInertia = 30;
constexpr double kStateInertia = 5;

// A node's or a label's constraint counts for this share of a state's rows.
constexpr double kPriceShare = 0.3;

// A kernel handles this many blocks between two looks at the deadline.
constexpr std::size_t kTermBlocksAtOnce = 16384;
constexpr std::size_t kStateBlocksAtOnce = 512;

template <class Kernel>
void in_stretches(std::size_t begin, std::size_t end, std::size_t length, Deadline& deadline,
                  const Kernel& kernel) {
  for (; end - begin > length; begin += length) {
    kernel(begin, begin + length);
    deadline.check();
  }
  kernel(begin, end);
}

std::size_t padded(std::size_t count) { return (count + kLanes - 1) / kLanes * kLanes; }

float narrow(double value) { return static_cast<float>(std::clamp(value, -kFar, kFar)); }

float mobility(float value, double cost, double inertia) {
  const double idleness = value == 0.0F ? std::clamp(cost, 0.0, 1e4) : 0.0;
  return 1.0F / static_cast<float>(1.0 + (inertia * idleness));
}

double squared(double value) { return value * value; }

}  // namespace

Epoch::Epoch(const Program& program)
    : program_(&program), kernels_(primal_dual::kernels_for(select_isa())) {}

void Epoch::begin(const Point& point, const Certificate& certificate, double weight, double width,
                  Team& team) {
  Pacer pacer(team.deadline());
  weight_ = weight;
  choose_terms(point, certificate, width, team);
  choose_rows(point, team);
  lay_out_states(point, certificate);
  lay_out_rows(point, pacer);
  lay_out_terms(point, certificate, team);
}

void Epoch::choose_terms(const Point& point, const Certificate& certificate, double width,
                         Team& team) {
  const Program& program = *program_;
  const double scale = 1.0 / weight_;
  state_mobility_.resize(point.x.size());
  for (std::size_t state = 0; state < point.x.size(); ++state) {
    const double cost = certificate.lagrangian_state_costs()[state];
    state_mobility_[state] = mobility(point.x[state], cost * scale, kStateInertia);
  }

  const std::vector<double>& costs = certificate.reduced_term_costs();
  select_shared(program.n_terms(), terms_, team, [&](std::size_t term) {
    return (static_cast<int>(point.y[term] > 0.0F) | static_cast<int>(costs[term] < width)) != 0;
  });
  Pacer pacer(team.deadline());
  assign_zeros(term_step_, padded(terms_.size()), pacer);
  for_each_shared(terms_.size(), team, [&](std::size_t k) {
    const Program::TermRows& rows = program.term_rows[terms_[k]];
    term_step_[k] = mobility(point.y[terms_[k]], costs[terms_[k]] * scale, kTermInertia) *
                    std::min(state_mobility_[program.row_state[rows[0]]],
                             state_mobility_[program.row_state[rows[1]]]);
  });
}

void Epoch::choose_rows(const Point& point, Team& team) {
  const Program& program = *program_;
  Pacer pacer(team.deadline());
  assign_zeros(row_use_, program.n_rows(), pacer);
  for_each_paced(0, terms_.size(), pacer, [&](std::size_t k) {
    for (const Index row : program.term_rows[terms_[k]]) {
      row_use_[row] = {row_use_[row].mobility + term_step_[k], row_use_[row].slot + 1};
    }
  });
  row_use_[Program::kNoRow] = {};

  // A label row with a single term and no multiplier adds nothing to that term's node row.
  select_shared(row_use_.size(), rows_, team, [&](std::size_t row) {
    const Index idle = static_cast<Index>(program.is_label_row(static_cast<Index>(row))) &
                       static_cast<Index>(point.multiplier[row] == 0.0);
    return std::exchange(row_use_[row].slot, 0) > idle;
  });
  rows_of_state_.assign(point.x.size(), 0);
  for_each_paced(0, rows_.size(), pacer,
                 [&](std::size_t k) { ++rows_of_state_[program.row_state[rows_[k]]]; });
}

void Epoch::lay_out_states(const Point& point, const Certificate& certificate) {
  const Problem& problem = *program_->problem;
  const std::vector<double>& costs = certificate.lagrangian_state_costs();
  states_.clear();
  double rows_in_use = 0.0;
  double use = 0.0;
  for (Index state = 0; state < count_states(problem); ++state) {
    if (costs[state] == kInfinity) continue;
    states_.push_back(state);
    rows_in_use += (point.x[state] + 1e-3) * rows_of_state_[state];
    use += point.x[state] + 1e-3;
  }
  const auto price_rows = static_cast<float>(std::max(1.0, kPriceShare * rows_in_use / use));

  // A block is padded to its longest state. Sorting only neighbours keeps the gathers local.
  constexpr std::size_t kWindow = 4 * kLanes;
  for (std::size_t first = 0; first < states_.size(); first += kWindow) {
    std::sort(states_.data() + first, states_.data() + std::min(first + kWindow, states_.size()),
              [this](Index s, Index t) {
                return std::pair(rows_of_state_[t], s) < std::pair(rows_of_state_[s], t);
              });
  }
  first_row_.assign(1, kLanes);  // the slots before stand for no row
  for (std::size_t k = 0; k < states_.size(); k += kLanes) {
    first_row_.push_back(first_row_.back() +
                         (static_cast<Index>(kLanes) * rows_of_state_[states_[k]]));
  }

  const auto no_price = static_cast<Index>(point.price.size());
  for (auto* array : {&state_node_, &state_label_}) array->assign(padded(states_.size()), no_price);
  for (auto* array : {&state_cost_, &state_step_, &x_, &extrapolated_, &multiplier_sum_}) {
    array->assign(padded(states_.size()), 0.0F);
  }
  for (auto* array : {&price_step_, &price_, &demand_}) array->assign(no_price + 1, 0.0F);
  for (std::size_t k = 0; k < states_.size(); ++k) {
    const Index state = states_[k];
    const Index node = node_of_state(problem, state);
    const Index label = label_of_state(problem, state);
    if (node >= 0) state_node_[k] = node;
    if (label >= 0) state_label_[k] = problem.n_nodes() + label;
    const float prices = node >= 0 && label >= 0 ? 2.0F : 1.0F;
    state_cost_[k] = narrow(costs[state] / weight_);
    state_step_[k] = state_mobility_[state] /
                     (static_cast<float>(rows_of_state_[state]) + (prices * price_rows));
    x_[k] = point.x[state];
    price_step_[state_node_[k]] += state_mobility_[state];
    price_step_[state_label_[k]] += state_mobility_[state];
  }
  for (float& step : price_step_) step = step > 0.0F ? price_rows / step : 0.0F;
  price_step_[no_price] = 0.0F;
  state_anchor_ = x_;
}

void Epoch::lay_out_rows(const Point& point, Pacer& pacer) {
  std::vector<Index> next_slot(point.x.size());
  for (std::size_t k = 0; k < states_.size(); ++k) {
    next_slot[states_[k]] = first_row_[k / kLanes] + static_cast<Index>(k % kLanes);
  }
  for (auto* array : {&row_step_, &lowest_, &multiplier_}) {
    assign_zeros(*array, first_row_.back(), pacer);
  }
  const double scale = 1.0 / weight_;
  for_each_paced(0, rows_.size(), pacer, [&](std::size_t k) {
    const Index row = rows_[k];
    const Index state = program_->row_state[row];
    const Index slot = row_use_[row].slot = next_slot[state];
    next_slot[state] += kLanes;
    row_step_[slot] = 1.0F / (row_use_[row].mobility + state_mobility_[state]);
    lowest_[slot] = narrow((program_->row_floor[row] - point.multiplier[row]) * scale);
  });
}

void Epoch::lay_out_terms(const Point& point, const Certificate& certificate, Team& team) {
  Pacer pacer(team.deadline());
  assign_zeros(term_rows_, 4 * term_step_.size(), pacer);
  for (auto* array : {&term_cost_, &term_anchor_, &y_}) {
    assign_zeros(*array, term_step_.size(), pacer);
  }
  const double scale = 1.0 / weight_;
  for_each_shared(terms_.size(), team, [&](std::size_t k) {
    const auto lane = static_cast<Index>(k % kLanes);
    std::int32_t* const slots = term_rows_.data() + (4 * (k - lane)) + lane;
    int n_rows = 0;
    for (std::size_t side = 0; side < 4; ++side) {
      const Index slot = row_use_[program_->term_rows[terms_[k]][side]].slot;
      slots[side * kLanes] = std::max(slot, lane);  // spread, so that no store waits for the last
      n_rows += slot != 0 ? 1 : 0;
    }
    term_cost_[k] = narrow(certificate.reduced_term_costs()[terms_[k]] * scale);
    term_step_[k] /= static_cast<float>(n_rows);
    term_anchor_[k] = y_[k] = point.y[terms_[k]];
  });
}

void Epoch::iterate(int iterations, Team& team) {
  constexpr std::size_t kTermsForThread = 10'000;
  const std::size_t shares = std::clamp<std::size_t>(y_.size() / kTermsForThread, 1, team.size());
  Pacer pacer(team.deadline());
  loads_.resize(shares);
  for (std::vector<float>& load : loads_) assign_zeros(load, multiplier_.size(), pacer);
  const primal_dual::Terms terms{term_rows_.data(), term_cost_.data(), term_step_.data(),
                                 term_anchor_.data(), y_.data()};
  const primal_dual::States states{
      first_row_.data(),  state_node_.data(),   state_label_.data(),
      state_cost_.data(), state_step_.data(),   state_anchor_.data(),
      x_.data(),          extrapolated_.data(), multiplier_sum_.data()};
  const primal_dual::Rows rows{row_step_.data(), lowest_.data(), multiplier_.data()};
  primal_dual::Mix mix{};
  const auto cut = [shares](std::size_t lanes, std::size_t share) {
    return lanes / kLanes * share / shares;
  };
  const std::function<void(std::size_t)> move_terms = [&](std::size_t share) {
    in_stretches(cut(y_.size(), share), cut(y_.size(), share + 1), kTermBlocksAtOnce,
                 team.deadline(), [&](std::size_t first, std::size_t last) {
                   kernels_.move_terms(terms, first, last, rows.multiplier, mix,
                                       loads_[share].data());
                 });
  };
  const std::function<void(std::size_t)> move_states = [&](std::size_t share) {
    const std::size_t first = cut(x_.size(), share);
    const std::size_t last = cut(x_.size(), share + 1);
    float* const load = loads_[share].data();
    for (std::vector<float>& other : loads_) {
      if (other.data() == load) continue;
      for (std::int32_t row = first_row_[first], end = first_row_[last]; row < end; ++row) {
        load[row] += std::exchange(other[row], 0.0F);
      }
    }
    in_stretches(first, last, kStateBlocksAtOnce, team.deadline(),
                 [&](std::size_t begin, std::size_t end) {
                   kernels_.move_states(states, rows, begin, end, price_.data(), mix, load);
                 });
  };
  for (int k = 1; k <= iterations; ++k) {
    // The last step is a plain one, and so ends within the bounds.
    const float pull = 1.0F / static_cast<float>(k + 1);
    mix = k < iterations ? primal_dual::Mix{2 * (1 - pull), 1 - pull, pull}
                         : primal_dual::Mix{1, 0, 0};
    team.for_each(shares, move_terms);
    team.for_each(shares, move_states);
    move_prices(mix);
    pacer.advance(size());
  }
}

void Epoch::move_prices(primal_dual::Mix mix) {
  for (std::size_t k = 0; k < x_.size(); ++k) {
    demand_[state_node_[k]] += extrapolated_[k];
    demand_[state_label_[k]] += extrapolated_[k];
  }
  for (std::size_t k = 0; k < price_.size(); ++k) {
    const float moved = price_[k] + (price_step_[k] * (1.0F - std::exchange(demand_[k], 0.0F)));
    price_[k] = (mix.step * moved) - (mix.old * price_[k]);
  }
}

Movement Epoch::end(Point& point, Deadline& deadline) const {
  Pacer pacer(deadline);
  double primal = 0.0;
  for_each_paced(0, terms_.size(), pacer, [&](std::size_t k) {
    point.y[terms_[k]] = y_[k];
    primal += (y_[k] - term_anchor_[k]) * (y_[k] - term_anchor_[k]) / term_step_[k];
  });
  for (std::size_t k = 0; k < states_.size(); ++k) {
    point.x[states_[k]] = x_[k];
    primal += squared(x_[k] - state_anchor_[k]) / state_step_[k];
  }
  double dual = 0.0;
  double in_use = 0.0;
  double use = 1e-9;
  for_each_paced(0, rows_.size(), pacer, [&](std::size_t k) {
    const Index row = rows_[k];
    const Index slot = row_use_[row].slot;
    const float change = multiplier_[slot];
    const double moved = point.multiplier[row] + (weight_ * change);
    const double floor = program_->row_floor[row];
    const bool is_stopped = change <= lowest_[slot] && floor > -kInfinity;
    point.multiplier[row] = is_stopped ? floor : std::max(moved, floor);
    dual += change * change / row_step_[slot];
    in_use += point.x[program_->row_state[row]] * change * change;
    use += point.x[program_->row_state[row]];
  });
  for (std::size_t k = 0; k < point.price.size(); ++k) {
    point.price[k] += weight_ * price_[k];
    if (price_step_[k] > 0.0F) dual += squared(price_[k]) / price_step_[k];
  }
  return {std::sqrt(primal), std::sqrt(dual), weight_ * std::sqrt(in_use / use)};
}

}  // namespace dualmatch::pair_coupled
