#include "tasks/multi/bound/cut_rows.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/shared_loops.hpp"

namespace dualmatch::multi_bound {
namespace {

// Rows are sorted only within so many, since neighbours in the list share their members.
constexpr std::size_t kWindow = 4096;

}  // namespace

void CutRows::lay_out(const CutList& list, double weight, std::vector<Column>& columns,
                      Team& team) {
  Pacer pacer(team.deadline());
  set_size(rows_, list.cuts.size(), pacer);
  set_size(slots_, list.members.size(), pacer);
  std::vector<std::size_t> sizes((rows_.size() + kWindow - 1) / kWindow);
  for_each_piece(sizes.size(), team, [&](std::size_t window, Pacer& /*own*/) {
    team.deadline().check();
    sizes[window] = lay_out_window(list, window * kWindow, weight, columns);
  });
  size_ = std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
  for_each_paced(0, list.members.size(), pacer, [&](std::size_t m) {
    Column& column = columns[list.members[m]];
    column.rows += column.mobility > 0.0F ? 1.0F : 0.0F;
  });
}

// Returns the number of its slots, which begin where its members do.
std::size_t CutRows::lay_out_window(const CutList& list, std::size_t first, double weight,
                                    const std::vector<Column>& columns) {
  constexpr float kLeastMobility = 1e-2F;  // for a cut whose members all sleep
  constexpr std::size_t kLengths = 32;
  const auto shape = [](const Row& row) {
    return (std::min<std::size_t>(row.size, kLengths - 1) * kLengths) +
           std::min<std::size_t>(row.n_arms, kLengths - 1);
  };
  std::vector<Row> rows(std::min(kWindow, rows_.size() - first));
  std::vector<Index> slots;
  std::vector<std::uint32_t> next((kLengths * kLengths) + 1, 0);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Cut& cut = list.cuts[first + k];
    Row& row = rows[k];
    row.begin = static_cast<std::uint32_t>(slots.size());
    row.lowest = static_cast<float>(-std::min(cut.multiplier / weight, primal_dual::kFar));
    row.cut = static_cast<std::uint32_t>(first + k);
    float mobility = 0.0F;
    for (std::uint32_t m = cut.begin; m < cut.end; ++m) {
      const Column& column = columns[list.members[m]];
      if (column.mobility == 0.0F) continue;
      mobility += column.mobility;
      slots.push_back(column.slot);
      ++row.size;
      if (m < cut.middle) ++row.n_arms;
    }
    row.step = 1.0F / std::max(mobility, kLeastMobility);
    ++next[shape(row) + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (const Row& row : rows) rows_[first + next[shape(row)]++] = row;

  std::uint32_t begin = list.cuts[first].begin;
  for (std::size_t k = first; k < first + rows.size(); ++k) {
    Row& row = rows_[k];
    std::copy_n(slots.begin() + row.begin, row.size, slots_.begin() + begin);
    row.begin = std::exchange(begin, begin + row.size);
  }
  return slots.size();
}

void CutRows::move(std::size_t part, std::size_t n_parts, primal_dual::Mix mix,
                   const float* extrapolations, float* shifts, Pacer& pacer) {
  constexpr std::size_t kStretch = 256;
  for (std::size_t first = part * kStretch; first < rows_.size(); first += n_parts * kStretch) {
    const std::size_t last = std::min(first + kStretch, rows_.size());
    for (std::size_t k = first; k < last; ++k) {
      Row& row = rows_[k];
      const Index* const slots = slots_.data() + row.begin;
      const int n_arms = row.n_arms;
      const int size = row.size;
      float excess = -1.0F;
      for (int m = 0; m < n_arms; ++m) excess += extrapolations[slots[m]];
      for (int m = n_arms; m < size; ++m) excess -= extrapolations[slots[m]];
      const float moved = std::max(row.multiplier + (row.step * excess), row.lowest);
      const float value = row.multiplier = (mix.step * moved) - (mix.old * row.multiplier);
      for (int m = 0; m < n_arms; ++m) shifts[slots[m]] += value;
      for (int m = n_arms; m < size; ++m) shifts[slots[m]] -= value;
    }
    pacer.advance(8 * kStretch);
  }
}

double CutRows::apply(double weight, CycleCuts& cuts) const {
  double movement = 0.0;
  for (const Row& row : rows_) {
    const double moved = cuts.list().cuts[row.cut].multiplier + (weight * row.multiplier);
    cuts.set_multiplier(row.cut, row.multiplier > row.lowest && moved > 0.0 ? moved : 0.0);
    movement += row.multiplier * row.multiplier / row.step;
  }
  return movement;
}

}  // namespace dualmatch::multi_bound
