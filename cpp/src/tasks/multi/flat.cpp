#include "tasks/multi/flat.hpp"

#include <cstddef>
#include <unordered_map>
#include <utility>

namespace dualmatch::multi {

Matching renumber(Matching flat) {
  struct Cluster {
    Index size = 0;
    Index number = kNoLabel;
  };
  std::unordered_map<Index, Cluster> clusters;
  for (const Index cluster : flat) ++clusters[cluster].size;
  Index count = 0;
  for (Index& entry : flat) {
    Cluster& cluster = clusters[entry];
    if (entry != kNoLabel && cluster.size > 1 && cluster.number == kNoLabel)
      cluster.number = count++;
    entry = cluster.number;
  }
  return flat;
}

Matching flatten(const MultiProblem& problem, const Clusters& clusters) {
  Matching flat;
  for (std::size_t g = 0; g < problem.sizes().size(); ++g) {
    if (g < clusters.size()) {
      flat.insert(flat.end(), clusters[g].begin(), clusters[g].end());
    } else {
      flat.resize(flat.size() + problem.sizes()[g], kNoLabel);
    }
  }
  return renumber(std::move(flat));
}

Clusters unflatten(const MultiProblem& problem, const Matching& flat) {
  Clusters clusters;
  auto next = flat.begin();
  for (const Index size : problem.sizes()) {
    clusters.emplace_back(next, next + size);
    next += size;
  }
  return clusters;
}

}  // namespace dualmatch::multi
