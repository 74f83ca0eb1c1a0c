#include "tasks/multi/bound/cut_rows.hpp"

#include <algorithm>
#include <numeric>

namespace dualmatch::multi_bound {

void CutRows::lay_out(const CutList& list, double weight, std::vector<Column>& columns,
                      Pacer& pacer) {
  constexpr float kLeastMobility = 1e-2F;  // for a cut whose members all sleep
  constexpr std::size_t kLengths = 32;
  const auto shape = [](const Row& row) {
    return (std::min<std::size_t>(row.size, kLengths - 1) * kLengths) +
           std::min<std::size_t>(row.n_arms, kLengths - 1);
  };
  std::vector<Row> rows(list.cuts.size());
  std::vector<std::uint32_t> next((kLengths * kLengths) + 1, 0);
  for (std::uint32_t k = 0; k < rows.size(); ++k) {
    const Cut& cut = list.cuts[k];
    Row row{
        0,    0, 0, 0.0F, static_cast<float>(-std::min(cut.multiplier / weight, primal_dual::kFar)),
        0.0F, k};
    float mobility = 0.0F;
    for (std::uint32_t m = cut.begin; m < cut.end; ++m) {
      Column& column = columns[list.members[m]];
      if (column.mobility == 0.0F) continue;
      mobility += column.mobility;
      column.rows += 1.0F;
      ++row.size;
      if (m < cut.middle) ++row.n_arms;
    }
    row.step = 1.0F / std::max(mobility, kLeastMobility);
    rows[k] = row;
    ++next[shape(row) + 1];
    pacer.advance(cut.end - cut.begin);
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  rows_.resize(rows.size());
  for (const Row& row : rows) rows_[next[shape(row)]++] = row;

  slots_.clear();
  for (Row& row : rows_) {
    const Cut& cut = list.cuts[row.cut];
    row.begin = static_cast<std::uint32_t>(slots_.size());
    for (std::uint32_t m = cut.begin; m < cut.end; ++m) {
      const Column& column = columns[list.members[m]];
      if (column.mobility > 0.0F) slots_.push_back(column.slot);
    }
    pacer.advance(cut.end - cut.begin);
  }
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
    cuts.set_multiplier(row.cut, row.multiplier <= row.lowest ? 0.0 : std::max(moved, 0.0));
    movement += row.multiplier * row.multiplier / row.step;
  }
  return movement;
}

}  // namespace dualmatch::multi_bound
