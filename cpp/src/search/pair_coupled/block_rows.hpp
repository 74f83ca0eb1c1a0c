// The rows of the blocks within an epoch.
//
// Their multipliers are kept with the sign turned, so that the kernels add them to terms and take
// them from states like any other row's.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/primal_dual/kernels.hpp"
#include "search/pair_coupled/working_set.hpp"

namespace dualmatch::pair_coupled {

class BlockRows {
 public:
  // `place` is where each state that is awake stands in the kernels' arrays.
  void lay_out(const Program& program, const Point& point, const WorkingSet& set,
               const std::vector<Index>& place, double weight, Pacer& pacer);

  std::size_t size() const { return rows_.size(); }
  std::size_t n_members() const { return members_.size(); }

  // Steps the multipliers from `begin` to `end`, and adds them to their members' sums. `load` has
  // the y of their terms, and is cleared.
  void move(std::size_t begin, std::size_t end, primal_dual::Mix mix, const float* x, float* load,
            float* multiplier, float* sums) const;

  // Returns the square of their movement.
  double apply(const float* multiplier, double weight, Point& point) const;

 private:
  struct Row {
    std::uint32_t first_member;
    std::uint32_t end_member;
    float capacity;
    float step;
    float highest;
  };

  std::vector<Row> rows_;
  std::vector<Index> members_;  // the places of those that are awake
};

}  // namespace dualmatch::pair_coupled
