#include "tasks/multi/cut.hpp"

#include <algorithm>
#include <cstddef>

namespace dualmatch::multi {
namespace {

// In units of work.
constexpr double kWorkOfProblem = 3000.0;
constexpr double kWorkOfLink = 12.0;
constexpr double kWorkOfTerm = 25.0;

bool is_taken_outside(const Region& region, const Neighbour& pair, Index a) {
  return region.cluster(pair.node_point(a)) == Region::kOutside &&
         pair.is_taken(a, region.solution());
}

}  // namespace

Cut::Cut(const Links& links, Deadline& deadline)
    : links_(&links),
      pacer_(deadline),
      is_in_group_(links.n_objects(), 0),
      need_row_(links.n_objects()),
      assignment_(links.n_links(), kNoAssignment) {}

double Cut::build(const Region& region, const std::vector<Index>& group,
                  const std::vector<Matching>* guide) {
  work_ = kWorkOfProblem;
  members_.clear();
  for (const Index object : group) {
    is_in_group_[object] = 1;
    for (const Index point : region.points_of(object)) {
      members_.emplace_back(region.cluster(point), point);
    }
  }
  std::sort(members_.begin(), members_.end());
  count_needs(region, group);
  label_.assign(region.points().size(), kNoLabel);
  count_.assign(region.points().size(), 0);
  cluster_of_label_.clear();
  crossing_.clear();
  matching_.clear();
  parts_.clear();
  ProblemData data;
  const auto n_members = static_cast<Index>(members_.size());
  for (Index begin = 0, end = 0; begin < n_members; begin = end) {
    while (end < n_members && members_[end].first == members_[begin].first) ++end;
    add_part(region, parts_.emplace_back(Part{begin, end, -1}), data);
  }
  for (const Index object : group) is_in_group_[object] = 0;

  subproblem_.reset();
  if (data.assignments.empty()) return work_;
  data.n_labels = static_cast<Index>(cluster_of_label_.size());
  data.unary.resize(data.assignments.size());
  if (guide != nullptr) {
    add_votes(*guide, data);
  } else {
    add_costs(region, data);
  }
  work_ += kWorkOfTerm * static_cast<double>(data.assignments.size() + data.pairs.size() +
                                             (4 * data.triples.size()));
  subproblem_.emplace(std::move(data));
  return work_;
}

void Cut::count_needs(const Region& region, const std::vector<Index>& group) {
  const std::size_t n_clusters = region.points().size();
  needs_.clear();
  Index n_rows = 0;
  for (const Index object : group) {
    // Where no pair is missing, all objects have the same needs.
    need_row_[object] = links_->is_complete() && n_rows > 0 ? 0 : -1;
    if (need_row_[object] == 0) continue;
    for (const Neighbour& pair : links_->neighbours(object)) {
      if (is_in_group_[pair.object] != 0) continue;
      if (need_row_[object] < 0) {
        need_row_[object] = n_rows++;
        needs_.resize(n_rows * n_clusters, 0);
      }
      Index* row = needs_.data() + (need_row_[object] * n_clusters);
      for (const Index point : region.points_of(pair.object)) {
        if (region.cluster(point) >= 0) ++row[region.cluster(point)];
      }
    }
  }
  work_ += static_cast<double>(needs_.size() + (2 * n_clusters));
}

void Cut::add_part(const Region& region, Part& part, ProblemData& data) {
  of_part_.clear();
  touched_.clear();
  std::size_t visited = 0;
  for (Index k = part.begin; k < part.end; ++k) {
    const Index point = members_[k].second;
    for (const Neighbour& pair : links_->neighbours(links_->object_of(point))) {
      const auto others = region.points_of(pair.object);
      if (is_in_group_[pair.object] != 0 || others.empty() || region.cluster(others[0]) < 0)
        continue;
      pair.for_each_link(point, [&](Index a, Index other) {
        ++visited;
        const Index cluster = region.cluster(other);
        if (cluster < 0 || pair.problem->unary(a) == kInfinity) return;
        if (count_[cluster]++ == 0) touched_.push_back(cluster);
        of_part_.push_back({&pair, a, cluster});
      });
    }
  }
  pacer_.advance(8 * visited);
  work_ +=
      (3.0 * static_cast<double>(visited)) + (kWorkOfLink * static_cast<double>(of_part_.size()));

  const std::size_t n_clusters = region.points().size();
  std::size_t n_allowed = 0;
  for (const Index cluster : touched_) {
    Index needed = 0;
    for (Index k = part.begin; k < part.end; ++k) {
      const Index row = need_row_[links_->object_of(members_[k].second)];
      if (row >= 0) needed += needs_[(row * n_clusters) + cluster];
    }
    if (count_[cluster] < needed) {
      count_[cluster] = 0;
      continue;
    }
    if (label_[cluster] == kNoLabel) {
      label_[cluster] = static_cast<Index>(cluster_of_label_.size());
      cluster_of_label_.push_back(cluster);
    }
    touched_[n_allowed++] = label_[cluster];
  }
  if (n_allowed == 0) return;
  touched_.resize(n_allowed);
  std::sort(touched_.begin(), touched_.end());

  part.node = data.n_nodes++;
  const Index own = members_[part.begin].first;
  matching_.push_back(count_[own] > 0 ? label_[own] : kNoLabel);
  // A counting sort, in which count_ becomes the end of each cluster's links.
  for (const Index label : touched_) {
    Index& count = count_[cluster_of_label_[label]];
    crossing_.resize(crossing_.size() + count,
                     {nullptr, 0, static_cast<Index>(data.assignments.size())});
    count = static_cast<Index>(crossing_.size());
    data.assignments.push_back({part.node, label});
  }
  for (const Link& link : of_part_) {
    if (count_[link.target] == 0) continue;
    Link& place = crossing_[--count_[link.target]];
    place.pair = link.pair;
    place.a = link.a;
  }
  for (const Index label : touched_) count_[cluster_of_label_[label]] = 0;
}

void Cut::add_costs(const Region& region, ProblemData& data) {
  for (const Link& link : crossing_)
    data.unary[link.target] += links_->cost(*link.pair->problem, link.a);
  if (!links_->has_terms()) return;
  for (const Link& link : crossing_) assignment_of(link) = link.target;
  const bool has_outside = !region.is_whole();
  std::vector<double> sums(data.assignments.size(), 0.0);
  touched_.clear();
  for (std::size_t k = 0; k < crossing_.size(); ++k) {
    const auto [pair, a, target] = crossing_[k];
    const auto partners = pair->problem->partners(a);
    const auto costs = pair->problem->partner_costs(a);
    const Index* assignment = assignment_.data() + pair->first_link;
    for (std::size_t t = 0; t < partners.size(); ++t) {
      const Index other = assignment[partners[t]];
      if (other > target) {
        if (sums[other] == 0.0) touched_.push_back(other);
        sums[other] += links_->scaled(costs[t]);
      } else if (has_outside && other < 0 && is_taken_outside(region, *pair, partners[t])) {
        data.unary[target] += links_->scaled(costs[t]);
      }
    }
    add_triples(region, crossing_[k], data);
    pacer_.advance(4 * (1 + partners.size()));
    work_ += kWorkOfLink + (3.0 * static_cast<double>(partners.size()));
    if (k + 1 < crossing_.size() && crossing_[k + 1].target == target) continue;
    for (const Index other : touched_) {
      data.pairs.push_back({target, other, std::exchange(sums[other], 0.0)});
    }
    touched_.clear();
  }
  for (const Link& link : crossing_) assignment_of(link) = kNoAssignment;
}

// A term is added by its end with the lowest assignment, which also stands in for ends outside.
void Cut::add_triples(const Region& region, const Link& link, ProblemData& data) const {
  const auto end_of = [&](Index b) {
    const Index other = assignment_[link.pair->first_link + b];
    if (other > link.target) return other;
    return is_taken_outside(region, *link.pair, b) ? link.target : kNoAssignment;
  };
  for (const auto& [b, c, cost] : links_->triples(*link.pair).of(link.a)) {
    const TripleTerm term{link.target, end_of(b), end_of(c), links_->scaled(cost)};
    if (term.b != kNoAssignment && term.c != kNoAssignment) data.triples.push_back(term);
  }
}

void Cut::add_votes(const std::vector<Matching>& guide, ProblemData& data) const {
  constexpr double kAgainst = 0.4;
  for (const auto& [pair, a, target] : crossing_) {
    const bool agrees = guide[pair->pair][pair->problem->node(a)] == pair->problem->label(a);
    data.unary[target] += agrees ? -1.0 : kAgainst;
  }
}

void Cut::apply(const Matching& matching, Region& region) const {
  for (const auto& [cluster, point] : members_) region.take_out(point);
  for (const Part& part : parts_) {
    const Index label = part.node < 0 ? kNoLabel : matching[part.node];
    Index k = part.begin;
    const Index cluster =
        label == kNoLabel ? region.put_alone(members_[k++].second) : cluster_of_label_[label];
    for (; k < part.end; ++k) region.put(members_[k].second, cluster);
  }
}

}  // namespace dualmatch::multi
