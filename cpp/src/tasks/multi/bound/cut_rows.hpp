// The cuts as rows of the primal-dual method, for the length of an epoch. Like the pairs' own
// multipliers, theirs count from where it starts, in units of the weight.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/primal_dual/kernels.hpp"
#include "tasks/multi/bound/cycle_cuts.hpp"
#include "tasks/multi/bound/pair_model.hpp"

namespace dualmatch::multi_bound {

class CutRows {
 public:
  // Counts the columns' rows.
  void lay_out(const CutList& list, double weight, std::vector<Column>& columns, Team& team);

  // The members that an iteration visits.
  std::size_t size() const { return size_; }

  // Moves the multipliers of one of so many parts of the rows, and adds them to the shifts.
  void move(std::size_t part, std::size_t n_parts, primal_dual::Mix mix,
            const float* extrapolations, float* shifts, Pacer& pacer);

  // Hands the multipliers to the cuts. Returns the square of their move, as in Movement::dual.
  double apply(double weight, CycleCuts& cuts) const;

 private:
  struct Row {
    std::uint32_t begin;  // in `slots_`
    std::uint16_t n_arms;
    std::uint16_t size;
    float step;
    float lowest;
    float multiplier;
    std::uint32_t cut;
  };

  std::size_t lay_out_window(const CutList& list, std::size_t first, double weight,
                             const std::vector<Column>& columns);

  std::vector<Row> rows_;  // by shape, so that the processor foresees the lengths of the loops
  std::vector<Index> slots_;
  std::size_t size_ = 0;
};

}  // namespace dualmatch::multi_bound
