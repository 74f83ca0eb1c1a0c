// Multi-graph matching: group the points of many objects into clusters, each with at most one point
// of an object, at least cost. See docs/multi.md.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "dualmatch/problem.hpp"

namespace dualmatch {

// The limits in limits.hpp on nodes and assignments hold for all objects and pairs together.
inline constexpr std::int64_t kMaxObjects = 100'000;

// For each object, each point's cluster: any number from 0, or kNoLabel for a point that is alone.
using Clusters = std::vector<std::vector<Index>>;

// The problem between two objects: its nodes are the points of `first`, its labels those of
// `second`.
struct ObjectPair {
  Index first;
  Index second;  // above `first`
  std::shared_ptr<const Problem> problem;
};

// A checked, immutable set of pair problems. Two points may share a cluster only if their problem
// allows that assignment. A pair of objects with no problem costs nothing and forbids nothing.
class MultiProblem {
 public:
  // `sizes` has each object's number of points. Left empty, the pairs give them, and an object in
  // no pair has no points. Throws InputError, naming the pair, where one is repeated or reversed or
  // sizes disagree; and LimitError past the limits of size.
  explicit MultiProblem(std::vector<ObjectPair> pairs, std::vector<Index> sizes = {});

  Index n_objects() const { return static_cast<Index>(sizes_.size()); }
  Index n_points(Index object) const { return sizes_[object]; }
  const std::vector<Index>& sizes() const { return sizes_; }

  // In order of `first`, then `second`.
  const std::vector<ObjectPair>& pairs() const { return pairs_; }

  // The problem between g and h, in either order; null where there is none. Its nodes are the
  // points of the lower one.
  const Problem* find(Index g, Index h) const;

  // The sum of the pairs' costs; infinity where a rule is broken, as by two points of one object in
  // a cluster. Throws InputError unless there is a cluster or kNoLabel for each point.
  double evaluate(const Clusters& clusters) const;

 private:
  std::vector<ObjectPair> pairs_;
  std::vector<Index> sizes_;
};

// For each point of g, the point of h in its cluster, or kNoLabel. Throws InputError on an object
// that is out of range.
Matching matching_between(const Clusters& clusters, Index g, Index h);

}  // namespace dualmatch
