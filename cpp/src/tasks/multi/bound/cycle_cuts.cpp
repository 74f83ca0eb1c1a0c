#include "tasks/multi/bound/cycle_cuts.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "model/states.hpp"
#include "support/paced.hpp"
#include "support/sum.hpp"

namespace dualmatch::multi_bound {

void CutList::copy(const Cut& cut, const CutList& from) {
  Cut& own = cuts.emplace_back(cut);
  own.begin = static_cast<std::uint32_t>(members.size());
  own.middle = own.begin + (cut.middle - cut.begin);
  own.end = own.begin + (cut.end - cut.begin);
  members.insert(members.end(), from.members.begin() + cut.begin, from.members.begin() + cut.end);
}

// Where the key is in the table, or would go.
std::size_t CycleCuts::place(std::uint64_t key) const {
  const std::size_t mask = keys_.size() - 1;
  auto at = static_cast<std::size_t>(key & mask);
  while (keys_[at] != 0 && keys_[at] != key) at = (at + 1) & mask;
  return at;
}

void CycleCuts::revise(const std::vector<CutList>& found, Pacer& pacer) {
  constexpr int kMostIdleEpochs = 1;
  std::size_t n_cuts = list_.cuts.size();
  std::size_t n_members = list_.members.size();
  for (const CutList& more : found) {
    n_cuts += more.cuts.size();
    n_members += more.members.size();
  }
  std::size_t n_places = 1;
  while (n_places < 2 * n_cuts) n_places *= 2;
  assign_zeros(keys_, n_places, pacer);
  CutList next;
  next.cuts.reserve(n_cuts);
  next.members.reserve(n_members);
  const auto keep = [&](const Cut& cut, const CutList& from) {
    if (std::exchange(keys_[place(cut.key)], cut.key) != cut.key) next.copy(cut, from);
    pacer.advance(16);
  };
  for (Cut& cut : list_.cuts) {
    cut.idle_epochs = cut.multiplier > 0.0 ? 0 : cut.idle_epochs + 1;
    if (cut.idle_epochs <= kMostIdleEpochs) keep(cut, list_);
  }
  for (const CutList& more : found) {
    for (const Cut& cut : more.cuts) keep(cut, more);
  }
  list_ = std::move(next);
}

void CycleCuts::settle(Pacer& pacer) {
  for_each_paced(0, shifts_.size(), pacer, [this](std::size_t a) { shifts_[a] = {}; });
  Sum constant;
  for (const Cut& cut : list_.cuts) {
    if (cut.multiplier == 0.0) continue;
    constant.add(-cut.multiplier);
    for (std::uint32_t m = cut.begin; m < cut.end; ++m) {
      Shift& shift = shifts_[list_.members[m]];
      shift.sum += m < cut.middle ? cut.multiplier : -cut.multiplier;
      shift.error += std::abs(shift.sum);
    }
    pacer.advance(cut.end - cut.begin);
  }
  constant_ = constant.rounded_down();
}

std::vector<double> CycleCuts::state_costs(std::size_t pair) const {
  constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
  const Problem& problem = graph_->pair(pair).problem();
  std::vector<double> costs(count_states(problem));
  for (Index state = 0; state < count_states(problem); ++state) {
    costs[state] = cost_of_state(problem, state);
  }
  const Shift* const shifts = shifts_.data() + graph_->first_assignment(pair);
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    if (shifts[a].error == 0.0) continue;
    // Each addition, and this subtraction, is off by at most half an epsilon of its result.
    const double cost = costs[a] + shifts[a].sum;
    costs[a] = cost - (2 * kEpsilon * (shifts[a].error + std::abs(cost)));
  }
  return costs;
}

}  // namespace dualmatch::multi_bound
