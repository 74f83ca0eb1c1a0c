// The primal-dual hybrid gradient method between two restarts, with diagonal steps (Pock and
// Chambolle) and reflected Halpern averaging.
//
// An epoch moves a working set, and counts multipliers and prices from where it starts. Its numbers
// are thus small, and single precision never limits how close a series of epochs comes. An
// iteration costs four gathers for each term, or five where there are blocks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/primal_dual/kernels.hpp"
#include "search/pair_coupled/block_rows.hpp"
#include "search/pair_coupled/working_set.hpp"
#include "support/team.hpp"

namespace dualmatch::pair_coupled {

// How far an epoch has moved the point.
struct Movement {
  double primal;  // both in the norms that the steps define, with costs in units of the weight
  double dual;
  double multiplier;  // the root mean square over the rows of the states in use, as a cost
};

// That of an epoch's iteration `k`, from 1. The last is a plain step, and so ends within the
// bounds.
primal_dual::Mix mix_of_iteration(int k, int iterations);

class Epoch {
 public:
  // The program must outlive this.
  explicit Epoch(const Program& program);

  // See WorkingSet::choose.
  void begin(Point& point, const Certificate& certificate, double weight, double width, Team& team);
  void iterate(int iterations, Team& team);

  // For a caller that has rows of its own over the states, in place of iterate(). It announces
  // them, prepares, and then takes turns with step(): it reads the states' extrapolations, moves
  // its multipliers, and takes what they add to a state's cost off that state's pull.
  float mobility(Index state) const { return set_.state_mobility[state]; }  // 0 for a sleeper
  Index place(Index state) const { return place_of_state_[state]; }         // if it is awake
  std::size_t n_places() const { return x_.size(); }
  void add_rows(Index state, float rows);
  void prepare_steps();
  void step(primal_dual::Mix mix, Deadline& deadline);
  const float* extrapolations() const { return extrapolated_.data(); }
  float* pulls() { return multiplier_sum_.data(); }

  // Moves the point that the epoch began with.
  Movement end(Point& point, Team& team) const;

  // Those that take part; every other y is 0.
  const std::vector<std::uint32_t>& terms() const { return set_.terms; }

  // The number of terms, rows and states that an iteration visits.
  std::size_t size() const {
    return y_.size() + multiplier_.size() + (4 * x_.size()) + blocks_.n_members();
  }

 private:
  void lay_out_states(const Point& point, Pacer& pacer);
  void lay_out_rows(const Point& point, Pacer& pacer);
  void lay_out_terms(const Point& point, const Certificate& certificate, Team& team);
  std::size_t n_slots() const { return blocks_.size() > 0 ? 5 : 4; }
  void move_terms(std::size_t begin, std::size_t end, primal_dual::Mix mix, float* load,
                  Deadline& deadline);
  void move_states(std::size_t begin, std::size_t end, primal_dual::Mix mix, float* load,
                   Deadline& deadline);
  void collect_loads(std::size_t share, std::size_t begin, std::size_t end);
  void move_prices(primal_dual::Mix mix);

  const Program* program_;
  primal_dual::Kernels kernels_;
  double weight_ = 1.0;

  WorkingSet set_;
  BlockRows blocks_;           // their rows follow the others
  std::vector<Index> states_;  // those that are awake, in the order of the kernels' arrays
  std::vector<Index> place_of_state_;
  std::vector<Index> slot_of_row_;  // 0 for one that takes no part

  // The kernels' arrays.
  std::vector<std::int32_t> term_rows_, first_row_, state_node_, state_label_;
  std::vector<float> term_cost_, term_step_, term_anchor_, y_;
  std::vector<float> state_cost_, state_step_, state_anchor_, x_, extrapolated_, multiplier_sum_;
  std::vector<float> row_step_, lowest_, multiplier_;
  std::vector<float> price_step_, price_, demand_;
  std::vector<std::vector<float>> loads_;       // one for each thread
  std::vector<std::vector<float>> block_sums_;  // what other threads add to multiplier_sum_
};

}  // namespace dualmatch::pair_coupled
