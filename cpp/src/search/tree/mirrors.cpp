#include "search/tree/mirrors.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>

#include "model/states.hpp"
#include "support/bits.hpp"
#include "support/random.hpp"

namespace dualmatch {
namespace {

constexpr Index kMostVertices = 1000;  // on a side
constexpr std::size_t kMostMirrors = 256;
constexpr int kRefinements = 12;
constexpr double kMostPasses = 30.0;

std::uint64_t mix(std::uint64_t first, std::uint64_t second) {
  return Random(Random(first).next() + second).next();
}

// The sum makes the two zeros one.
std::uint64_t key_of(double cost) { return bits_of(cost + 0.0); }

// The nodes or the labels, as a graph with an edge where they share a term.
class MirrorFinder {
 public:
  MirrorFinder(const Problem& problem, bool is_of_labels, Deadline& deadline)
      : problem_(&problem),
        is_of_labels_(is_of_labels),
        size_(is_of_labels ? problem.n_labels() : problem.n_nodes()),
        pacer_(deadline),
        neighbours_(size_),
        colour_(size_) {}

  void add_to(std::vector<Mirror>& mirrors) {
    if (size_ > kMostVertices) return;
    describe();
    refine();
    const double budget =
        kMostPasses * (problem_->n_assignments() + static_cast<double>(problem_->n_pairs()));
    const std::size_t first = mirrors.size();
    for (Index u = 0; u < size_; ++u) {
      for (Index v = u + 1; v < size_; ++v) {
        if (colour_[u] != colour_[v]) continue;
        if (work_ > budget || mirrors.size() - first >= kMostMirrors) return;
        Mirror mirror{is_of_labels_, {}};
        if (guess(u, v, mirror.image) && holds(mirror)) mirrors.push_back(std::move(mirror));
      }
    }
  }

 private:
  Index own(Index a) const { return is_of_labels_ ? problem_->label(a) : problem_->node(a); }
  Index other(Index a) const { return is_of_labels_ ? problem_->node(a) : problem_->label(a); }
  double alone(Index v) const {
    return is_of_labels_ ? problem_->unused(v) : problem_->unassigned(v);
  }

  void describe() {
    const Problem& problem = *problem_;
    for (Index v = 0; v < size_; ++v) colour_[v] = key_of(alone(v));
    for (Index a = 0; a < problem.n_assignments(); ++a) {
      std::uint64_t hash = key_of(problem.unary(a));
      std::vector<Index>& list = neighbours_[own(a)];
      const auto partners = problem.partners(a);
      for (std::size_t k = 0; k < partners.size(); ++k) {
        hash += mix(key_of(problem.partner_costs(a)[k]), other(partners[k]));
        const auto place = std::lower_bound(list.begin(), list.end(), own(partners[k]));
        if (place == list.end() || *place != own(partners[k])) list.insert(place, own(partners[k]));
      }
      colour_[own(a)] += mix(hash, other(a));
      pacer_.advance(4 * partners.size());
    }
  }

  void refine() {
    for (int round = 0; round < kRefinements; ++round) {
      const std::vector<std::uint64_t> before = colour_;
      for (Index v = 0; v < size_; ++v) {
        for (const Index w : neighbours_[v]) colour_[v] += mix(before[w], round);
        pacer_.advance(neighbours_[v].size());
      }
    }
  }

  bool are_neighbours(Index u, Index v) const {
    return std::binary_search(neighbours_[u].begin(), neighbours_[u].end(), v);
  }

  // Exchanges u and v, and with them as little else as their neighbours allow. It fails where that
  // moves a vertex before u, from which the same was tried.
  bool guess(Index u, Index v, std::vector<Index>& image) {
    image.resize(size_);
    std::iota(image.begin(), image.end(), 0);
    std::swap(image[u], image[v]);
    std::vector<Index> moved = {u};
    work_ += size_;
    for (std::size_t k = 0; k < moved.size(); ++k) {
      const Index from = moved[k];
      const Index to = image[from];
      for (const Index p : neighbours_[from]) {
        if (image[p] != p || are_neighbours(to, p)) continue;
        const auto fits = [&](Index q) {
          return image[q] == q && colour_[q] == colour_[p] && !are_neighbours(from, q);
        };
        const auto q = std::find_if(neighbours_[to].begin(), neighbours_[to].end(), fits);
        work_ += static_cast<double>(neighbours_[to].size());
        if (q == neighbours_[to].end() || std::min(p, *q) < u) return false;
        std::swap(image[p], image[*q]);
        moved.push_back(p);
      }
    }
    return true;
  }

  // A cost that the mirror could change concerns an assignment that it moves.
  bool holds(const Mirror& mirror) {
    const Problem& problem = *problem_;
    bool is_same = true;
    for (Index v = 0; v < size_ && is_same; ++v) {
      if (mirror.image[v] == v) continue;
      is_same = alone(v) == alone(mirror.image[v]);
      for_each_state_of_vertex(problem, (is_of_labels_ ? problem.n_nodes() : 0) + v, [&](Index a) {
        is_same = is_same && (a >= problem.n_assignments() || keeps_costs(mirror, a));
      });
    }
    return is_same;
  }

  bool keeps_costs(const Mirror& mirror, Index a) {
    const Problem& problem = *problem_;
    const Index image = mirror.reflect(problem, a);
    if (image == kNoAssignment || problem.unary(image) != problem.unary(a)) return false;
    const auto partners = problem.partners(a);
    work_ += 1.0 + static_cast<double>(partners.size());
    pacer_.advance(8 * partners.size());
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const Index b = mirror.reflect(problem, partners[k]);
      if (b == kNoAssignment || problem.pair_cost(image, b) != problem.partner_costs(a)[k])
        return false;
    }
    return true;
  }

  const Problem* problem_;
  bool is_of_labels_;
  Index size_;
  Pacer pacer_;
  std::vector<std::vector<Index>> neighbours_;  // ascending
  std::vector<std::uint64_t> colour_;           // the same for a vertex and its images
  double work_ = 0.0;
};

}  // namespace

Index Mirror::reflect(const Problem& problem, Index a) const {
  const Index node = is_of_labels ? problem.node(a) : image[problem.node(a)];
  const Index label = is_of_labels ? image[problem.label(a)] : problem.label(a);
  return node == problem.node(a) && label == problem.label(a) ? a : problem.find(node, label);
}

std::vector<Mirror> find_mirrors(const Problem& problem, Deadline& deadline) {
  std::vector<Mirror> mirrors;
  for (const bool of_labels : {false, true})
    MirrorFinder(problem, of_labels, deadline).add_to(mirrors);
  return mirrors;
}

std::vector<Index> orbit_of(const Problem& problem, Index a,
                            const std::vector<const Mirror*>& mirrors) {
  std::vector<Index> orbit = {a};
  if (mirrors.empty()) return orbit;
  std::vector<char> is_in(problem.n_assignments(), 0);
  is_in[a] = 1;
  for (std::size_t k = 0; k < orbit.size(); ++k) {
    for (const Mirror* mirror : mirrors) {
      const Index image = mirror->reflect(problem, orbit[k]);
      if (std::exchange(is_in[image], 1) == 0) orbit.push_back(image);
    }
  }
  return orbit;
}

}  // namespace dualmatch
