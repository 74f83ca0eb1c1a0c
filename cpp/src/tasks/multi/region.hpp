// Some clusters of a solution, whose points a move groups anew while all others stay as they are.
#pragma once

#include <vector>

#include "support/random.hpp"
#include "tasks/multi/links.hpp"

namespace dualmatch::multi {

class Region {
 public:
  // In place of a cluster.
  static constexpr Index kAbsent = -1;  // the point's object has been taken out
  static constexpr Index kOutside = -2;

  // The links must outlive this.
  explicit Region(const Links& links);

  // Starts with all points, grouped as in the solution. That must not change while this is used.
  void cover(const Partition& solution);

  // The same with about so many points, in clusters that compete for points or share terms.
  // Returns the work done.
  double grow(const Partition& solution, Index n_points, Random& random);

  const Partition& solution() const { return *solution_; }
  bool is_whole() const { return points_.size() == cluster_.size(); }

  // Ascending.
  const std::vector<Index>& points() const { return points_; }
  Span<const Index> points_of(Index object) const {
    return {points_.data() + first_[object],
            static_cast<std::size_t>(first_[object + 1] - first_[object])};
  }

  // The links within the region, by a point's place in points(). Their costs include the pair
  // terms with what is taken outside.
  const Arcs& arcs() const { return is_whole() ? links_->arcs() : arcs_; }
  Index first_place(Index object) const { return first_[object]; }

  // Those that have points here.
  const std::vector<Index>& objects() const { return objects_; }

  // Clusters are numbered below points().size().
  Index cluster(Index point) const { return cluster_[point]; }

  bool has_link(const Neighbour& pair, Index a) const {
    return cluster_[pair.node_point(a)] != kOutside && cluster_[pair.label_point(a)] != kOutside;
  }
  bool is_taken_outside(const Neighbour& pair, Index a) const {
    return pair.is_taken(a, *solution_) && cluster_[pair.node_point(a)] == kOutside;
  }

  void take_out(Index point);
  // The point is absent, and the cluster is not empty.
  void put(Index point, Index cluster);
  // Returns the new cluster.
  Index put_alone(Index point);

  // Splits each cluster into the parts that links hold together.
  void split_unlinked();

  // The solution with these points as they are grouped now. Absent ones are alone.
  void write(Partition& partition) const;

 private:
  void clear(const Partition& solution);
  void index();
  double list_arcs();

  const Links* links_;
  const Partition* solution_ = nullptr;
  std::vector<Index> points_;
  std::vector<Index> objects_;
  std::vector<Index> first_;    // for each object, its place in points_
  std::vector<Index> cluster_;  // for each point of the problem
  Arcs arcs_;
  std::vector<Index> size_;
  std::vector<Index> empty_;  // clusters
};

}  // namespace dualmatch::multi
