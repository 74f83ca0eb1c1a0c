// The primal-dual hybrid gradient method between two restarts, with diagonal steps (Pock and
// Chambolle) and reflected Halpern averaging.
//
// An epoch works on the terms whose reduced cost is low enough to matter, and counts multipliers
// and prices from where it starts. Its numbers are thus small, and single precision never limits
// how close a series of epochs comes. An iteration costs four gathers for each such term.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/primal_dual/kernels.hpp"
#include "search/pair_coupled/certificate.hpp"
#include "support/team.hpp"

namespace dualmatch::pair_coupled {

// How far an epoch has moved the point.
struct Movement {
  double primal;  // both in the norms that the steps define, with costs in units of the weight
  double dual;
  double multiplier;  // the root mean square over the rows of the states in use, as a cost
};

class Epoch {
 public:
  // The program must outlive this.
  explicit Epoch(const Program& program);

  // Lays out the terms that are in use or whose reduced cost is below `width`, and their rows. The
  // certificate must be that of the point. `weight` is the cost that balances a primal step of 1.
  void begin(const Point& point, const Certificate& certificate, double weight, double width,
             Team& team);

  void iterate(int iterations, Team& team);

  // Moves the point that the epoch began with.
  Movement end(Point& point, Deadline& deadline) const;

  // Those that take part; every other y is 0.
  const std::vector<std::uint32_t>& terms() const { return terms_; }

  // The number of terms, rows and states that an iteration visits.
  std::size_t size() const { return y_.size() + multiplier_.size() + (4 * x_.size()); }

 private:
  struct RowUse {
    float mobility = 0.0F;  // the sum over its terms
    Index slot = 0;         // its position in the arrays, or 0; until then, its number of terms
  };

  void choose_terms(const Point& point, const Certificate& certificate, double width, Team& team);
  void choose_rows(const Point& point, Team& team);
  void lay_out_states(const Point& point, const Certificate& certificate);
  void lay_out_rows(const Point& point, Pacer& pacer);
  void lay_out_terms(const Point& point, const Certificate& certificate, Team& team);
  void move_prices(primal_dual::Mix mix);

  const Program* program_;
  primal_dual::Kernels kernels_;
  double weight_ = 1.0;

  // What takes part, by its number in the program.
  std::vector<std::uint32_t> terms_;
  std::vector<Index> rows_;
  std::vector<Index> states_;

  // A variable's step is its mobility over its number of rows, and a row's step is 1 over the sum
  // of its variables' mobilities. Any positive mobilities converge; idle variables get little.
  std::vector<float> state_mobility_;
  std::vector<Index> rows_of_state_;
  std::vector<RowUse> row_use_;

  // The kernels' arrays.
  std::vector<std::int32_t> term_rows_, first_row_, state_node_, state_label_;
  std::vector<float> term_cost_, term_step_, term_anchor_, y_;
  std::vector<float> state_cost_, state_step_, state_anchor_, x_, extrapolated_, multiplier_sum_;
  std::vector<float> row_step_, lowest_, multiplier_;
  std::vector<float> price_step_, price_, demand_;
  std::vector<std::vector<float>> loads_;  // one for each thread
};

}  // namespace dualmatch::pair_coupled
