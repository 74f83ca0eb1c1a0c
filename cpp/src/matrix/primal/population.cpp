#include "matrix/primal/population.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dualmatch::matrix {

namespace {

// Permutations that differ in a smaller share of the rows compete for one place.
constexpr double kApart = 0.25;

}  // namespace

void Population::restart(std::size_t capacity) {
  capacity_ = capacity;
  members_.clear();
}

Index Population::distance(const Permutation& x, const Permutation& y) const {
  const std::vector<Index>& twin = twins_->of_column;
  Index count = 0;
  for (Index row = 0; row < form_->n_rows(); ++row) count += twin[x[row]] != twin[y[row]] ? 1 : 0;
  return count;
}

bool Population::admit(Member candidate) {
  // Equal costs mostly come from a symmetry, which the distance does not see.
  Member* rival = nullptr;
  double nearest = kApart * form_->n_rows();
  for (Member& member : members_) {
    if (member.cost == candidate.cost) return false;
    const Index apart = distance(member.permutation, candidate.permutation);
    if (apart > nearest) continue;
    nearest = apart;
    rival = &member;
  }
  if (rival == nullptr && members_.size() < capacity_) {
    members_.push_back(std::move(candidate));
    return true;
  }
  if (rival == nullptr) {
    rival = &*std::max_element(members_.begin(), members_.end(),
                               [](const Member& x, const Member& y) { return x.cost < y.cost; });
  }
  if (rival->cost < candidate.cost) return false;
  *rival = std::move(candidate);
  return true;
}

bool Population::try_swap(Permutation& permutation, Index row, Index place) const {
  if (form_->linear(row, permutation[place]) == kInfinity) return false;
  if (place < form_->n_rows() && form_->linear(place, permutation[row]) == kInfinity) return false;
  std::swap(permutation[row], permutation[place]);
  return true;
}

// The rows move in order of their entries for one row, or their columns' for its column, so that a
// coherent part of each parent survives (Drezner 2003).
Permutation Population::cross(Permutation from, const Permutation& towards, Random& random) const {
  std::vector<Index> rows(form_->n_rows());
  std::iota(rows.begin(), rows.end(), 0);
  random.shuffle(rows);
  const auto& [a, b] = form_->products().front();
  std::vector<double> ties(form_->n_columns(), 0.0);
  const bool by_rows = random.below(2) == 0;
  const auto key = [&](Index row) { return by_rows ? row : towards[row]; };
  (by_rows ? a : b).for_each(key(rows[0]), [&](Index k, double value) { ties[k] = value; });
  const auto tie = [&](Index row) { return ties[key(row)]; };
  std::stable_sort(rows.begin(), rows.end(), [&](Index i, Index j) { return tie(i) < tie(j); });

  std::vector<Index> place_of(from.size());
  for (Index place = 0; place < form_->n_columns(); ++place) place_of[from[place]] = place;
  rows.resize((rows.size() + 1) / 2);
  for (const Index row : rows) {
    const Index place = place_of[towards[row]];
    if (try_swap(from, row, place)) std::swap(place_of[from[row]], place_of[from[place]]);
  }
  return from;
}

Permutation Population::mutate(Permutation permutation, Index n_swaps, Random& random) const {
  for (Index tries = 20 * n_swaps; n_swaps > 0 && tries > 0; --tries) {
    const Index row = random.below(form_->n_rows());
    n_swaps -= try_swap(permutation, row, random.below(form_->n_columns())) ? 1 : 0;
  }
  return permutation;
}

}  // namespace dualmatch::matrix
