#include "tasks/multi/region.hpp"

#include <algorithm>
#include <numeric>

#include "support/disjoint_sets.hpp"

namespace dualmatch::multi {

Region::Region(const Links& links) : links_(&links), cluster_(links.n_points(), kOutside) {}

void Region::clear(const Partition& solution) {
  solution_ = &solution;
  for (const Index point : points_) cluster_[point] = kOutside;
  points_.clear();
}

void Region::cover(const Partition& solution) {
  clear(solution);
  points_.resize(solution.size());
  std::iota(points_.begin(), points_.end(), 0);
  index();
}

double Region::grow(const Partition& solution, Index n_points, Random& random) {
  constexpr int kTriesForPoint = 4;
  constexpr std::size_t kRivals = 4;
  clear(solution);
  const std::vector<Index> next = chain_members(solution);
  const auto add = [&](Index member) {
    if (cluster_[member] != kOutside) return;
    for (Index point = solution[member]; point >= 0; point = next[point]) {
      cluster_[point] = kAbsent;
      points_.push_back(point);
    }
  };
  add(random.below(links_->n_points()));
  auto work = static_cast<double>(2 * solution.size());
  std::vector<Index> own;
  for (Index tries = kTriesForPoint * n_points;
       tries > 0 && static_cast<Index>(points_.size()) < n_points; --tries) {
    const Index point = points_[random.below(points_.size())];
    const std::vector<Neighbour>& pairs = links_->neighbours(links_->object_of(point));
    if (pairs.empty()) continue;
    const Neighbour& pair = pairs[random.below(pairs.size())];
    own.clear();
    pair.for_each_link(point, [&](Index a, Index /*other*/) { own.push_back(a); });
    // The cheapest of a few links: one that is not taken leads to a rival cluster, and the terms of
    // one that is lead to the clusters around.
    Index best = kNoAssignment;
    double least = kInfinity;
    for (std::size_t k = std::min(kRivals, own.size()); k > 0; --k) {
      const Index a = own[random.below(own.size())];
      const double cost = links_->cost(pair, a, solution);
      if (cost < least) best = a;
      least = std::min(least, cost);
      work += 20.0 + (2.0 * static_cast<double>(pair.problem->partners(a).size()));
    }
    if (best == kNoAssignment) continue;
    const auto partners = pair.problem->partners(best);
    if (pair.is_taken(best, solution) && !partners.empty()) {
      best = partners[random.below(partners.size())];
    }
    add(pair.node_point(best));
    add(pair.label_point(best));
  }
  std::sort(points_.begin(), points_.end());
  index();
  return is_whole() ? work : work + list_arcs();
}

double Region::list_arcs() {
  const Arcs& all = links_->arcs();
  arcs_.first.resize(1);
  arcs_.arcs.clear();
  arcs_.pair.clear();
  std::size_t visited = 0;
  for (const Index point : points_) {
    visited += all.first[point + 1] - all.first[point];
    for (std::size_t k = all.first[point]; k < all.first[point + 1]; ++k) {
      Arcs::Arc arc = all.arcs[k];
      if (cluster_[arc.other] == kOutside) continue;
      const Neighbour& pair = links_->pair(all.pair[k]);
      const auto partners = pair.problem->partners(arc.link - pair.first_link);
      const auto costs = pair.problem->partner_costs(arc.link - pair.first_link);
      for (std::size_t t = 0; t < partners.size(); ++t) {
        if (is_taken_outside(pair, partners[t])) arc.cost += links_->scaled(costs[t]);
      }
      visited += 8 + (2 * partners.size());
      arcs_.arcs.push_back(arc);
      arcs_.pair.push_back(pair.pair);
    }
    arcs_.first.push_back(arcs_.arcs.size());
  }
  return static_cast<double>(visited);
}

void Region::index() {
  objects_.clear();
  first_.assign(links_->n_objects() + 1, 0);
  size_.assign(points_.size(), 0);
  empty_.resize(points_.size());
  std::iota(empty_.rbegin(), empty_.rend(), 0);
  for (const Index point : points_) {
    const Index object = links_->object_of(point);
    if (first_[object + 1]++ == 0) objects_.push_back(object);
    const Index first = (*solution_)[point];
    if (first == point) {
      put_alone(point);
    } else {
      put(point, cluster_[first]);
    }
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

void Region::take_out(Index point) {
  if (--size_[cluster_[point]] == 0) empty_.push_back(cluster_[point]);
  cluster_[point] = kAbsent;
}

void Region::put(Index point, Index cluster) {
  cluster_[point] = cluster;
  ++size_[cluster];
}

Index Region::put_alone(Index point) {
  put(point, empty_.back());
  empty_.pop_back();
  return cluster_[point];
}

void Region::split_unlinked() {
  if (links_->is_complete()) return;
  DisjointSets parts(static_cast<Index>(points_.size()));
  std::vector<Index> member(points_.size(), -1);  // the place of each cluster's point of one object
  for (const Index object : objects_) {
    const auto mark = [&](bool is_set) {
      for (Index place = first_[object]; place < first_[object + 1]; ++place) {
        if (cluster_[points_[place]] >= 0) member[cluster_[points_[place]]] = is_set ? place : -1;
      }
    };
    mark(true);
    for (const Neighbour& pair : links_->neighbours(object)) {
      if (pair.object < object) continue;
      for (Index place = first_[pair.object]; place < first_[pair.object + 1]; ++place) {
        const Index cluster = cluster_[points_[place]];
        if (cluster >= 0 && member[cluster] >= 0) parts.join(place, member[cluster]);
      }
    }
    mark(false);
  }
  for (Index place = 0; place < static_cast<Index>(points_.size()); ++place) {
    const Index point = points_[place];
    if (cluster_[point] == kAbsent) continue;
    take_out(point);
    if (parts.find(place) == place) {
      put_alone(point);
    } else {
      put(point, cluster_[points_[parts.find(place)]]);
    }
  }
}

void Region::write(Partition& partition) const {
  partition = *solution_;
  std::vector<Index> first(points_.size(), -1);
  for (const Index point : points_) {
    const Index cluster = cluster_[point];
    if (cluster >= 0 && first[cluster] < 0) first[cluster] = point;
    partition[point] = cluster >= 0 ? first[cluster] : point;
  }
}

}  // namespace dualmatch::multi
