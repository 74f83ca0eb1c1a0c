#include "dualmatch/multi_problem.hpp"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>

#include "model/clusters.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

std::pair<Index, Index> key(const ObjectPair& pair) { return {pair.first, pair.second}; }

std::string name_of(const ObjectPair& pair) {
  return "the pair (" + std::to_string(pair.first) + ", " + std::to_string(pair.second) + ")";
}

void check_pair(const ObjectPair& pair) {
  if (pair.first < 0 || pair.second < 0) {
    throw InputError(name_of(pair) + " has a negative object; they are numbered from 0");
  }
  if (pair.first == pair.second) throw InputError(name_of(pair) + " joins an object to itself");
  if (pair.first > pair.second) {
    throw InputError(name_of(pair) + " is reversed; the lower object comes first, and its points " +
                     "are the problem's nodes");
  }
  if (!pair.problem) throw InputError(name_of(pair) + " has no problem");
  check_count("the number of objects", std::int64_t{pair.second} + 1, kMaxObjects);
}

// Takes each object's size from the first pair that has it, unless it is given.
void settle_sizes(const std::vector<ObjectPair>& pairs, std::vector<Index>& sizes) {
  const bool given = !sizes.empty();
  if (!given) {
    for (const ObjectPair& pair : pairs) {
      sizes.resize(std::max<std::size_t>(sizes.size(), pair.second + 1));
    }
  }
  std::vector<const ObjectPair*> source(sizes.size(), nullptr);
  const auto settle = [&](const ObjectPair& pair, Index object, Index count, const char* what) {
    if (static_cast<std::size_t>(object) >= sizes.size()) {
      throw InputError(name_of(pair) + " is out of range; sizes has " +
                       std::to_string(sizes.size()) + " objects");
    }
    if (!given && source[object] == nullptr) {
      source[object] = &pair;
      sizes[object] = count;
    }
    if (sizes[object] == count) return;
    throw InputError(name_of(pair) + " has " + std::to_string(count) + what + ", but object " +
                     std::to_string(object) + " has " + std::to_string(sizes[object]) +
                     " points in " + (given ? "sizes" : name_of(*source[object])));
  };
  for (const ObjectPair& pair : pairs) {
    settle(pair, pair.first, pair.problem->n_nodes(), " nodes");
    settle(pair, pair.second, pair.problem->n_labels(), " labels");
  }
}

}  // namespace

MultiProblem::MultiProblem(std::vector<ObjectPair> pairs, std::vector<Index> sizes)
    : pairs_(std::move(pairs)), sizes_(std::move(sizes)) {
  check_count("the number of objects", static_cast<std::int64_t>(sizes_.size()), kMaxObjects);
  for (std::size_t g = 0; g < sizes_.size(); ++g) {
    check_count(entry_name("sizes", g), sizes_[g], kMaxNodes);
  }
  std::int64_t n_assignments = 0;
  for (const ObjectPair& pair : pairs_) {
    check_pair(pair);
    n_assignments += pair.problem->n_assignments();
  }
  check_count("the number of assignments of all pairs", n_assignments, kMaxAssignments);
  std::sort(pairs_.begin(), pairs_.end(),
            [](const ObjectPair& a, const ObjectPair& b) { return key(a) < key(b); });
  for (std::size_t k = 1; k < pairs_.size(); ++k) {
    if (key(pairs_[k - 1]) == key(pairs_[k])) throw InputError(name_of(pairs_[k]) + " is repeated");
  }
  settle_sizes(pairs_, sizes_);
  check_count("the number of points of all objects",
              std::accumulate(sizes_.begin(), sizes_.end(), std::int64_t{0}), kMaxNodes);
}

const Problem* MultiProblem::find(Index g, Index h) const {
  const std::pair<Index, Index> wanted = std::minmax(g, h);
  const auto found = std::partition_point(
      pairs_.begin(), pairs_.end(), [&](const ObjectPair& pair) { return key(pair) < wanted; });
  return found != pairs_.end() && key(*found) == wanted ? found->problem.get() : nullptr;
}

double MultiProblem::evaluate(const Clusters& clusters) const {
  if (clusters.size() != sizes_.size()) {
    throw InputError("clusters has " + std::to_string(clusters.size()) +
                     " objects; the problem has " + std::to_string(n_objects()));
  }
  check_clusters("clusters", clusters, *this);
  return score(*this, clusters).value();
}

}  // namespace dualmatch
