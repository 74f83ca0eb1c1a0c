#include "search/pair_coupled/blocks.hpp"

namespace dualmatch::pair_coupled {

double Block::cells() const {
  double cells = 1.0;
  for (int side = 0; side < order(); ++side) cells *= cuts[side + 1] - cuts[side];
  return cells;
}

void Blocks::close(const Problem& problem, const Scope& nodes, int order, double multiplier,
                   std::vector<double>& price) {
  Block block{nodes, {}, multiplier};
  std::uint32_t next = list.empty() ? 0 : list.back().cuts[3];
  int n_sides = 0;
  for (int side = 0; side < 3; ++side) {
    block.cuts[side] = next;
    while (next < members.size() && problem.node(members[next]) == nodes[side]) ++next;
    n_sides += next > block.cuts[side] ? 1 : 0;
  }
  block.cuts[3] = next;
  if (n_sides == order) {
    list.push_back(block);
    return;
  }
  for (int side = 0; side < order; ++side) {
    if (!members_of(block, side).empty()) price[nodes[side]] -= multiplier;
  }
  members.resize(block.cuts[0]);
}

}  // namespace dualmatch::pair_coupled
