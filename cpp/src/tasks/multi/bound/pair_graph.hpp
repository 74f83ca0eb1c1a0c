// The pairs that cuts may go through, with one numbering for all their assignments and one for the
// points of all objects.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "tasks/multi/bound/reduced_pair.hpp"

namespace dualmatch::multi_bound {

class PairGraph {
 public:
  // Each pair must be possible.
  PairGraph(const MultiProblem& problem, std::vector<ReducedPair> pairs);

  std::size_t n_pairs() const { return pairs_.size(); }
  const ReducedPair& pair(std::size_t p) const { return pairs_[p]; }

  // A pair's assignments are first_assignment(p) up to first_assignment(p + 1).
  Index first_assignment(std::size_t p) const { return first_assignment_[p]; }
  Index n_assignments() const { return first_assignment_.back(); }
  std::size_t pair_of(Index a) const;

  Index n_objects() const { return static_cast<Index>(neighbours_.size()); }
  Index first_point(Index object) const { return first_point_[object]; }
  Index n_points() const { return first_point_.back(); }
  Index object_of(Index point) const { return object_of_[point]; }

  // The points that an assignment of this pair joins, the lower first.
  std::pair<Index, Index> ends(std::size_t p, Index a) const;

  // Both in either order.
  std::optional<std::size_t> find_pair(Index object, Index other) const;
  // For points of that pair's two objects; kNoAssignment where they may not be joined.
  Index find_assignment(std::size_t p, Index point, Index other) const;

  // The clusters that these assignments join. They may break a rule.
  Clusters join(const std::vector<Index>& assignments) const;

 private:
  std::vector<ReducedPair> pairs_;
  std::vector<Index> first_assignment_{0};
  std::vector<Index> first_point_{0};
  std::vector<Index> object_of_;
  std::vector<std::vector<std::pair<Index, std::size_t>>> neighbours_;  // later objects, ascending
};

}  // namespace dualmatch::multi_bound
