#include "search/pair_coupled/block_rows.hpp"

#include <algorithm>
#include <utility>

#include "support/paced.hpp"

namespace dualmatch::pair_coupled {

void BlockRows::lay_out(const Program& program, const Point& point, const WorkingSet& set,
                        const std::vector<Index>& place, double weight, Pacer& pacer) {
  constexpr float kLeastMobility = 1e-3F;  // for a block whose members all sleep
  const Blocks& blocks = program.blocks;
  set_size(rows_, blocks.list.size(), pacer);
  members_.clear();
  for_each_paced(0, rows_.size(), pacer, [&](std::size_t k) {
    const auto first = static_cast<std::uint32_t>(members_.size());
    float mobility = set.block_mobility[k + 1];
    for (const Index a : blocks.members_of(blocks.list[k])) {
      if (set.state_mobility[a] > 0.0F) members_.push_back(place[a]);
      mobility += set.state_mobility[a];
    }
    rows_[k] = {
        first, static_cast<std::uint32_t>(members_.size()),
        static_cast<float>(blocks.list[k].order() - 1), 1.0F / std::max(mobility, kLeastMobility),
        static_cast<float>(std::min(point.block_multiplier[k + 1] / weight, primal_dual::kFar))};
  });
}

void BlockRows::move(std::size_t begin, std::size_t end, primal_dual::Mix mix, const float* x,
                     float* load, float* multiplier, float* sums) const {
  for (std::size_t k = begin; k < end; ++k) {
    const Row row = rows_[k];
    float room = row.capacity + std::exchange(load[k], 0.0F);
    for (std::uint32_t m = row.first_member; m < row.end_member; ++m) room -= x[members_[m]];
    const float moved = std::min(multiplier[k] + (row.step * room), row.highest);
    const float value = multiplier[k] = (mix.step * moved) - (mix.old * multiplier[k]);
    for (std::uint32_t m = row.first_member; m < row.end_member; ++m) sums[members_[m]] += value;
  }
}

double BlockRows::apply(const float* multiplier, double weight, Point& point) const {
  double movement = 0.0;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const float change = multiplier[k];
    double& value = point.block_multiplier[k + 1];
    value = change >= rows_[k].highest ? 0.0 : std::max(value - (weight * change), 0.0);
    movement += change * change / rows_[k].step;
  }
  return movement;
}

}  // namespace dualmatch::pair_coupled
