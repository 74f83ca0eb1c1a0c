#include "ascent/factors/sparse_table.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>

namespace dualmatch {
namespace {

// For each of the receiver's padded states, the number of its cells.
Index* count_by_state(Span<const Cell> cells, const SparseTable::Axes& axes, FactorStore& store) {
  const std::size_t width = padded(axes.n_to);
  store.states.resize(std::max(store.states.size(), width));
  Index* counts = store.states.data();
  std::fill_n(counts, width, 0);
  for (const Cell& cell : cells) ++counts[cell.*axes.to];
  return counts;
}

Index fullest(const Index* counts) { return *std::max_element(counts, counts + kLanes); }

}  // namespace

SparseTable::SparseTable(Span<const Cell> cells, const Axes& axes, FactorStore& store) {
  slice(cells, axes, store);
  const auto is_raised = [](const Cell& cell) { return cell.cost > 0.0; };
  if (std::any_of(cells.begin(), cells.end(), is_raised)) list_raised_cells(cells, axes, store);
}

void SparseTable::slice(Span<const Cell> cells, const Axes& axes, FactorStore& store) {
  // Each count becomes the number of the slice that takes the state's next cell.
  Index* next = count_by_state(cells, axes, store);
  const std::size_t n_groups = padded(axes.n_to) / kLanes;
  std::size_t n_slots = 0;
  for (std::size_t g = 0; g < n_groups; ++g) n_slots += kLanes * fullest(next + (g * kLanes));
  auto* counts = store.arena.allocate<std::uint16_t>(n_groups + n_slots);
  auto* costs = store.arena.allocate<double>(n_slots, kLanes * sizeof(double));
  std::uint16_t* states = counts + n_groups;
  std::fill_n(states, n_slots, 0);
  std::fill_n(costs, n_slots, kInfinity);
  Index n_slices = 0;
  for (std::size_t g = 0; g < n_groups; ++g) {
    counts[g] = static_cast<std::uint16_t>(fullest(next + (g * kLanes)));
    std::fill_n(next + (g * kLanes), kLanes, n_slices);
    n_slices += counts[g];
  }
  for (const Cell& cell : cells) {
    const std::size_t first = kLanes * next[cell.*axes.to]++;
    const std::size_t lane = static_cast<std::size_t>(cell.*axes.to) % kLanes;
    costs[first + lane] = cell.cost;
    states[first + kPlaceOfLane[lane]] = static_cast<std::uint16_t>(cell.*axes.from);
  }
  slices_ = {counts, costs};
}

void SparseTable::list_raised_cells(Span<const Cell> cells, const Axes& axes, FactorStore& store) {
  const std::size_t n_lists = padded(axes.n_from);
  std::vector<Index> end(n_lists + 1, 0);
  end[0] = static_cast<Index>(end.size());
  for (const Cell& cell : cells) end[cell.*axes.from + 1] += cell.cost > 0.0 ? 1 : 0;
  std::partial_sum(end.begin(), end.end(), end.begin());
  auto* raised = store.arena.allocate<Index>(end.back());
  std::copy(end.begin(), end.end(), raised);
  for (const Cell& cell : cells) {
    if (cell.cost > 0.0) raised[end[cell.*axes.from]++] = cell.*axes.to;
  }
  for (std::size_t k = 0; k < n_lists; ++k) std::sort(raised + raised[k], raised + end[k]);
  raised_ = raised;
  store.costs.resize(std::max(store.costs.size(), n_lists));
}

void SparseTable::write_cells(Index n_from, std::size_t width, double* table) const {
  // A slice does not tell an infinite cell from an empty place.
  for (Index from = 0; raised_ != nullptr && from < n_from; ++from) {
    for (Index k = raised_[from]; k < raised_[from + 1]; ++k) {
      table[(from * width) + raised_[k]] = kInfinity;
    }
  }
  const std::uint16_t* states = slices_.counts + (width / kLanes);
  const double* costs = slices_.costs;
  for (std::size_t at = 0; at < width; at += kLanes) {
    for (int k = slices_.counts[at / kLanes]; k > 0; --k, states += kLanes, costs += kLanes) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        if (costs[lane] == kInfinity) continue;
        table[(states[kPlaceOfLane[lane]] * width) + at + lane] = costs[lane];
      }
    }
  }
}

// Corrects the states whose best partner meets them in a positive cell: goes through the partners
// from the cheapest on, until each such state has found a zero cell.
void SparseTable::pass_over_raised_cells(const EdgeEnd& from, const EdgeEnd& to,
                                         FactorStore& store) const {
  double* left = store.costs.data();
  std::copy_n(from.costs, from.width, left);
  Index* pending = store.states.data();
  Index* pending_end = nullptr;
  while (pending_end != pending) {
    const auto best = std::min_element(left, left + from.width) - left;
    const double cost = std::exchange(left[best], kInfinity);
    const double label = from.labels[best];
    const Index* first = raised_ + raised_[best];
    const Index* last = raised_ + raised_[best + 1];
    if (pending_end == nullptr) {
      pending_end = std::copy(first, last, pending);
      const double* twin = std::find(to.labels, to.labels + to.width, label);
      if (twin != to.labels + to.width) *pending_end++ = static_cast<Index>(twin - to.labels);
    }
    pending_end = std::remove_if(pending, pending_end, [&](Index state) {
      to.costs[state] = cost;
      return cost == kInfinity ||
             (to.labels[state] != label && !std::binary_search(first, last, state));
    });
  }
}

}  // namespace dualmatch
