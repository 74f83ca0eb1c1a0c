#include "search/pair_coupled/epoch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <numeric>
#include <utility>

#include "model/states.hpp"
#include "support/shared_loops.hpp"

namespace dualmatch::pair_coupled {
namespace {

using primal_dual::kFar;
using primal_dual::kLanes;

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

float narrow(double value) { return static_cast<float>(std::min(std::max(value, -kFar), kFar)); }

// Whether no bit of a block's lanes is set.
bool is_blank(const float* lanes) {
  std::array<std::uint64_t, kLanes / 2> words{};
  std::memcpy(words.data(), lanes, sizeof words);
  return std::accumulate(words.begin(), words.end(), std::uint64_t{0}, std::bit_or<>()) == 0;
}

double squared(double value) { return value * value; }

}  // namespace

primal_dual::Mix mix_of_iteration(int k, int iterations) {
  const float pull = 1.0F / static_cast<float>(k + 1);
  return k < iterations ? primal_dual::Mix{2 * (1 - pull), 1 - pull, pull}
                        : primal_dual::Mix{1, 0, 0};
}

Epoch::Epoch(const Program& program)
    : program_(&program), kernels_(primal_dual::kernels_for(select_isa())), set_(program) {}

void Epoch::begin(Point& point, const Certificate& certificate, double weight, double width,
                  Team& team) {
  Pacer pacer(team.deadline());
  weight_ = weight;
  set_.choose(point, certificate, weight, width, team);
  lay_out_states(point, pacer);
  blocks_.lay_out(*program_, point, set_, place_of_state_, weight, pacer);
  lay_out_rows(point, pacer);
  lay_out_terms(point, certificate, team);
}

void Epoch::lay_out_states(const Point& point, Pacer& pacer) {
  const Problem& problem = *program_->problem;
  std::vector<Index> rows_of_state(point.x.size(), 0);
  for_each_paced(0, set_.rows.size(), pacer,
                 [&](std::size_t k) { ++rows_of_state[program_->row_state[set_.rows[k]]]; });
  states_.clear();
  double rows_in_use = 0.0;
  double use = 1e-9;
  for (Index state = 0; state < count_states(problem); ++state) {
    if (set_.state_mobility[state] == 0.0F) continue;
    states_.push_back(state);
    rows_in_use += (point.x[state] + 1e-3) * rows_of_state[state];
    use += point.x[state] + 1e-3;
  }
  const auto price_rows = static_cast<float>(std::max(1.0, kPriceShare * rows_in_use / use));

  // A block is padded to its longest state. Sorting only neighbours keeps the gathers local.
  constexpr std::size_t kWindow = 4 * kLanes;
  for (std::size_t first = 0; first < states_.size(); first += kWindow) {
    std::sort(states_.data() + first, states_.data() + std::min(first + kWindow, states_.size()),
              [&](Index s, Index t) {
                return std::pair(rows_of_state[t], s) < std::pair(rows_of_state[s], t);
              });
  }
  first_row_.assign(1, kLanes);  // the slots before stand for no row
  for (std::size_t k = 0; k < states_.size(); k += kLanes) {
    first_row_.push_back(first_row_.back() +
                         (static_cast<Index>(kLanes) * rows_of_state[states_[k]]));
  }

  for (const Index a : program_->blocks.members) ++rows_of_state[a];
  place_of_state_.resize(point.x.size());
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
    state_cost_[k] = narrow(set_.state_cost[state] / weight_);
    state_step_[k] = set_.state_mobility[state] /
                     (static_cast<float>(rows_of_state[state]) + (prices * price_rows));
    x_[k] = point.x[state];
    place_of_state_[state] = static_cast<Index>(k);
    price_step_[state_node_[k]] += set_.state_mobility[state];
    price_step_[state_label_[k]] += set_.state_mobility[state];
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
    assign_zeros(*array, first_row_.back() + blocks_.size(), pacer);
  }
  assign_zeros(slot_of_row_, program_->n_rows(), pacer);
  const double scale = 1.0 / weight_;
  for_each_paced(0, set_.rows.size(), pacer, [&](std::size_t k) {
    const Index row = set_.rows[k];
    const Index state = program_->row_state[row];
    const Index slot = slot_of_row_[row] = next_slot[state];
    next_slot[state] += kLanes;
    row_step_[slot] = 1.0F / (set_.row_mobility[row] + set_.state_mobility[state]);
    lowest_[slot] = narrow((program_->row_floor[row] - point.multiplier[row]) * scale);
  });
}

void Epoch::lay_out_terms(const Point& point, const Certificate& certificate, Team& team) {
  Pacer pacer(team.deadline());
  const Program& program = *program_;
  const std::size_t count = set_.terms.size();
  const std::size_t n_slots = this->n_slots();
  set_size(term_rows_, n_slots * padded(count), pacer);
  std::fill(term_rows_.data() + (n_slots * (count / kLanes * kLanes)),
            term_rows_.data() + term_rows_.size(), 0);
  for (auto* array : {&term_cost_, &term_step_, &term_anchor_, &y_}) {
    set_size(*array, padded(count), pacer);
    std::fill(array->data() + count, array->data() + array->size(), 0.0F);
  }
  const double scale = 1.0 / weight_;
  for_each_shared(count, team, [&](std::size_t k) {
    const std::uint32_t term = set_.terms[k];
    const auto lane = static_cast<Index>(k % kLanes);
    std::int32_t* slots = term_rows_.data() + (n_slots * (k - lane)) + lane;
    int n_rows = 0;
    const auto add = [&](Index slot) {
      *slots = std::max(slot, lane);  // spread, so that no store waits for the last
      slots += kLanes;
      n_rows += slot != 0 ? 1 : 0;
    };
    for (const Index row : Program::TermRows(program.term_rows[term])) add(slot_of_row_[row]);
    if (n_slots == 5) {
      const Index block = program.block_of_term(term);
      add(block != 0 ? first_row_.back() + block - 1 : 0);
    }
    term_cost_[k] = narrow(certificate.reduced_term_costs()[term] * scale);
    term_step_[k] = set_.term_mobility[k] / static_cast<float>(n_rows);
    term_anchor_[k] = y_[k] = point.y[term];
  });
}

void Epoch::iterate(int iterations, Team& team) {
  constexpr std::size_t kTermsForThread = 5000;
  const std::size_t shares = std::clamp<std::size_t>(y_.size() / kTermsForThread, 1, team.size());
  Pacer pacer(team.deadline());
  loads_.resize(shares);
  for (std::vector<float>& load : loads_) assign_zeros(load, multiplier_.size(), pacer);
  block_sums_.resize(blocks_.size() > 0 ? shares - 1 : 0);
  for (std::vector<float>& sums : block_sums_) sums.assign(x_.size(), 0.0F);

  primal_dual::Mix mix{};
  const auto cut = [shares](std::size_t lanes, std::size_t share) {
    return lanes / kLanes * share / shares;
  };
  // Each thread takes a like part of the nodes' terms and of the labels', which tend to share rows.
  const auto first_of_labels =
      std::lower_bound(set_.terms.begin(), set_.terms.end(), program_->n_node_terms);
  const std::size_t middle = padded(first_of_labels - set_.terms.begin());
  const std::function<void(std::size_t)> share_terms = [&](std::size_t share) {
    for (const auto& [begin, end] :
         {std::pair(std::size_t{0}, middle), std::pair(middle, y_.size())}) {
      move_terms((begin / kLanes) + cut(end - begin, share),
                 (begin / kLanes) + cut(end - begin, share + 1), mix, loads_[share].data(),
                 team.deadline());
    }
  };
  const std::function<void(std::size_t)> share_states = [&](std::size_t share) {
    const std::size_t first = cut(x_.size(), share);
    const std::size_t last = cut(x_.size(), share + 1);
    float* const load = loads_[share].data();
    collect_loads(share, first_row_[first], first_row_[last]);
    for (std::vector<float>& sums : block_sums_) {
      for (std::size_t k = first * kLanes; k < last * kLanes; ++k) {
        multiplier_sum_[k] += std::exchange(sums[k], 0.0F);
      }
    }
    move_states(first, last, mix, load, team.deadline());
  };
  const std::function<void(std::size_t)> share_blocks = [&](std::size_t share) {
    const std::size_t base = first_row_.back();
    const std::size_t first = blocks_.size() * share / shares;
    const std::size_t last = blocks_.size() * (share + 1) / shares;
    if (share == 0) move_prices(mix);
    collect_loads(share, base + first, base + last);
    blocks_.move(first, last, mix, extrapolated_.data(), loads_[share].data() + base,
                 multiplier_.data() + base,
                 (share == 0 ? multiplier_sum_ : block_sums_[share - 1]).data());
  };

  for (int k = 1; k <= iterations; ++k) {
    mix = mix_of_iteration(k, iterations);
    team.for_each(shares, share_terms);
    team.for_each(shares, share_states);
    if (blocks_.size() > 0) {
      team.for_each(shares, share_blocks);
    } else {
      move_prices(mix);
    }
    pacer.advance(size());
  }
}

void Epoch::add_rows(Index state, float rows) {
  float& step = state_step_[place(state)];
  step = 1.0F / ((1.0F / step) + (rows / mobility(state)));
}

void Epoch::prepare_steps() {
  loads_.resize(1);
  loads_[0].assign(multiplier_.size(), 0.0F);
}

void Epoch::step(primal_dual::Mix mix, Deadline& deadline) {
  float* const load = loads_[0].data();
  const std::size_t base = first_row_.back();
  move_terms(0, y_.size() / kLanes, mix, load, deadline);
  move_states(0, x_.size() / kLanes, mix, load, deadline);
  move_prices(mix);
  blocks_.move(0, blocks_.size(), mix, extrapolated_.data(), load + base, multiplier_.data() + base,
               multiplier_sum_.data());
}

void Epoch::move_terms(std::size_t begin, std::size_t end, primal_dual::Mix mix, float* load,
                       Deadline& deadline) {
  const primal_dual::Terms terms{n_slots(),         term_rows_.data(),   term_cost_.data(),
                                 term_step_.data(), term_anchor_.data(), y_.data()};
  in_stretches(begin, end, kTermBlocksAtOnce, deadline, [&](std::size_t first, std::size_t last) {
    kernels_.move_terms(terms, first, last, multiplier_.data(), mix, load);
  });
}

void Epoch::move_states(std::size_t begin, std::size_t end, primal_dual::Mix mix, float* load,
                        Deadline& deadline) {
  const primal_dual::States states{
      first_row_.data(),  state_node_.data(),   state_label_.data(),
      state_cost_.data(), state_step_.data(),   state_anchor_.data(),
      x_.data(),          extrapolated_.data(), multiplier_sum_.data()};
  const primal_dual::Rows rows{row_step_.data(), lowest_.data(), multiplier_.data()};
  in_stretches(begin, end, kStateBlocksAtOnce, deadline, [&](std::size_t first, std::size_t last) {
    kernels_.move_states(states, rows, first, last, price_.data(), mix, load);
  });
}

// Moves the other threads' loads of these slots to this one's.
void Epoch::collect_loads(std::size_t share, std::size_t begin, std::size_t end) {
  float* const load = loads_[share].data();
  for (std::vector<float>& other : loads_) {
    if (other.data() == load) continue;
    // A write would take the line from the other core's cache, so zeros are only read.
    for (std::size_t first = begin; first < end; first += kLanes) {
      const std::size_t count = std::min(kLanes, end - first);
      float* const theirs = other.data() + first;
      if (count == kLanes && is_blank(theirs)) continue;
      for (std::size_t k = 0; k < count; ++k) load[first + k] += std::exchange(theirs[k], 0.0F);
    }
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

Movement Epoch::end(Point& point, Team& team) const {
  double primal = 0.0;
  double dual = 0.0;
  double in_use = 0.0;
  double use = 1e-9;
  for (std::size_t k = 0; k < states_.size(); ++k) {
    point.x[states_[k]] = x_[k];
    primal += squared(x_[k] - state_anchor_[k]) / state_step_[k];
  }
  const auto take_terms = [&](Pacer& pacer) {
    double sum = 0.0;
    for_each_paced(0, set_.terms.size(), pacer, [&](std::size_t k) {
      point.y[set_.terms[k]] = y_[k];
      sum += (y_[k] - term_anchor_[k]) * (y_[k] - term_anchor_[k]) / term_step_[k];
    });
    primal += sum;
  };
  const auto take_rows = [&](Pacer& pacer) {
    std::array<double, 3> sums{};
    for_each_paced(0, set_.rows.size(), pacer, [&](std::size_t k) {
      const Index row = set_.rows[k];
      const Index slot = slot_of_row_[row];
      const float change = multiplier_[slot];
      const double floor = program_->row_floor[row];
      // At its floor a multiplier is to be exactly there. An index spares a branch.
      const std::array<double, 2> moved = {point.multiplier[row] + (weight_ * change), floor};
      const int is_stopped =
          static_cast<int>(change <= lowest_[slot]) & static_cast<int>(floor > -kInfinity);
      point.multiplier[row] = std::max(moved[is_stopped], floor);
      const float x = point.x[program_->row_state[row]];
      sums = {sums[0] + (change * change / row_step_[slot]), sums[1] + (x * change * change),
              sums[2] + x};
    });
    dual = sums[0];
    in_use = sums[1];
    use += sums[2];
  };
  do_both(size(), team, take_terms, take_rows);
  dual += blocks_.apply(multiplier_.data() + first_row_.back(), weight_, point);
  Pacer pacer(team.deadline());
  set_.mend_sleepers(point, pacer);
  for (std::size_t k = 0; k < point.price.size(); ++k) {
    point.price[k] += weight_ * price_[k];
    if (price_step_[k] > 0.0F) dual += squared(price_[k]) / price_step_[k];
  }
  return {std::sqrt(primal), std::sqrt(dual), weight_ * std::sqrt(in_use / use)};
}

}  // namespace dualmatch::pair_coupled
