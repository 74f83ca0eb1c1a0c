#include "tasks/multi/bound/pair_graph.hpp"

#include <algorithm>

#include "support/disjoint_sets.hpp"

namespace dualmatch::multi_bound {

PairGraph::PairGraph(const MultiProblem& problem, std::vector<ReducedPair> pairs)
    : pairs_(std::move(pairs)), neighbours_(problem.n_objects()) {
  for (Index object = 0; object < problem.n_objects(); ++object) {
    first_point_.push_back(first_point_.back() + problem.n_points(object));
    object_of_.resize(first_point_.back(), object);
  }
  for (std::size_t p = 0; p < pairs_.size(); ++p) {
    first_assignment_.push_back(first_assignment_.back() + pairs_[p].problem().n_assignments());
    neighbours_[pairs_[p].first()].emplace_back(pairs_[p].second(), p);
  }
  for (auto& later : neighbours_) std::sort(later.begin(), later.end());
}

std::size_t PairGraph::pair_of(Index a) const {
  return std::upper_bound(first_assignment_.begin(), first_assignment_.end(), a) -
         first_assignment_.begin() - 1;
}

std::pair<Index, Index> PairGraph::ends(std::size_t p, Index a) const {
  const ReducedPair& pair = pairs_[p];
  const auto [node, label] = pair.points(a - first_assignment_[p]);
  return {first_point_[pair.first()] + node, first_point_[pair.second()] + label};
}

std::optional<std::size_t> PairGraph::find_pair(Index object, Index other) const {
  const auto& later = neighbours_[std::min(object, other)];
  const std::pair<Index, std::size_t> key(std::max(object, other), 0);
  const auto found = std::lower_bound(later.begin(), later.end(), key);
  if (found == later.end() || found->first != key.first) return {};
  return found->second;
}

Index PairGraph::find_assignment(std::size_t p, Index point, Index other) const {
  const ReducedPair& pair = pairs_[p];
  const Index a = pair.find(std::min(point, other) - first_point_[pair.first()],
                            std::max(point, other) - first_point_[pair.second()]);
  return a == kNoAssignment ? kNoAssignment : first_assignment_[p] + a;
}

Clusters PairGraph::join(const std::vector<Index>& assignments) const {
  DisjointSets sets(n_points());
  for (const Index a : assignments) {
    const auto [lower, upper] = ends(pair_of(a), a);
    sets.join(lower, upper);
  }
  Clusters clusters(n_objects());
  for (Index point = 0; point < n_points(); ++point) {
    clusters[object_of(point)].push_back(sets.find(point));
  }
  return clusters;
}

}  // namespace dualmatch::multi_bound
