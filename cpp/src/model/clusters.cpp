#include "model/clusters.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "model/costs.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

// The (cluster, point) of an object's points that are not alone, ascending. Clusters may have any
// numbers, so no table is indexed by them.
using Members = std::vector<std::pair<Index, Index>>;

Members members_of(const std::vector<Index>& clusters) {
  Members members;
  members.reserve(clusters.size());
  for (std::size_t i = 0; i < clusters.size(); ++i) {
    if (clusters[i] != kNoLabel) members.emplace_back(clusters[i], static_cast<Index>(i));
  }
  std::sort(members.begin(), members.end());
  return members;
}

Members::const_iterator find_repeat(const Members& members) {
  return std::adjacent_find(members.begin(), members.end(),
                            [](const auto& a, const auto& b) { return a.first == b.first; });
}

Matching join(const Members& nodes, const Members& labels, std::size_t n_nodes) {
  Matching matching(n_nodes, kNoLabel);
  auto label = labels.begin();
  for (const auto& [cluster, node] : nodes) {
    while (label != labels.end() && label->first < cluster) ++label;
    if (label != labels.end() && label->first == cluster) matching[node] = label->second;
  }
  return matching;
}

}  // namespace

Matching matching_between(const Clusters& clusters, Index g, Index h) {
  for (const Index object : {g, h}) {
    if (object >= 0 && static_cast<std::size_t>(object) < clusters.size()) continue;
    throw InputError("object " + std::to_string(object) + " is out of range; there are " +
                     std::to_string(clusters.size()) + " objects");
  }
  return join(members_of(clusters[g]), members_of(clusters[h]), clusters[g].size());
}

Sum score(const MultiProblem& problem, const Clusters& clusters) {
  Sum sum;
  std::vector<Members> members;
  members.reserve(clusters.size());
  for (const auto& object : clusters) {
    members.push_back(members_of(object));
    if (find_repeat(members.back()) != members.back().end()) sum.add(kInfinity);
  }
  for (const auto& [g, h, pair] : problem.pairs()) {
    if (sum.value() == kInfinity) break;
    sum = score(*pair, join(members[g], members[h], clusters[g].size()), sum);
  }
  return sum;
}

void check_clusters(const std::string& name, const Clusters& clusters,
                    const MultiProblem& problem) {
  if (clusters.size() > problem.sizes().size()) {
    throw InputError(name + " has " + std::to_string(clusters.size()) +
                     " objects; the problem has " + std::to_string(problem.n_objects()));
  }
  for (std::size_t g = 0; g < clusters.size(); ++g) {
    if (clusters[g].size() != static_cast<std::size_t>(problem.sizes()[g])) {
      throw InputError(entry_name(name, g) + " has " + std::to_string(clusters[g].size()) +
                       " entries; it needs one for each point of that object, " +
                       std::to_string(problem.sizes()[g]));
    }
    for (std::size_t i = 0; i < clusters[g].size(); ++i) {
      if (clusters[g][i] >= kNoLabel) continue;
      throw InputError(entry_name(entry_name(name, g), i) + " is " +
                       std::to_string(clusters[g][i]) +
                       "; it must be a cluster, from 0, or -1 for a point that is alone");
    }
  }
}

void check_one_point_each(const std::string& name, const Clusters& clusters) {
  for (std::size_t g = 0; g < clusters.size(); ++g) {
    const Members members = members_of(clusters[g]);
    const auto repeat = find_repeat(members);
    if (repeat == members.end()) continue;
    throw InputError(entry_name(name, g) + " puts the points " + std::to_string(repeat[0].second) +
                     " and " + std::to_string(repeat[1].second) + " in cluster " +
                     std::to_string(repeat->first) +
                     "; a cluster has one point of each object at most");
  }
}

}  // namespace dualmatch
