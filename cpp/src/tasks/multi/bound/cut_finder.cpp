#include "tasks/multi/bound/cut_finder.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <cstddef>
#include <numeric>

#include "support/shared_loops.hpp"

namespace dualmatch::multi_bound {
namespace {

constexpr float kLeastUse = 0.01F;
constexpr float kLeastExcess = 0.02F;
constexpr std::size_t kWidestFan = 12;  // the links that S or T may have
// The sample of third objects ends at either number.
constexpr std::size_t kMostThirds = 16;
constexpr int kMostBroken = 3;

// An assignment in use, as one of its points sees it.
struct Link {
  Index point;
  Index assignment;
  float x;
};

// A point's links to one other object, the largest first.
struct Fan {
  Index object;
  std::uint32_t begin;
  std::uint32_t end;
  float x;
};

// The assignments in use, by point and then by the other object.
class Support {
 public:
  Support(const PairGraph& graph, const std::vector<float>& x, Pacer& pacer) {
    std::vector<std::uint32_t> next(graph.n_points() + 1, 0);
    const auto for_each_link = [&](const auto& visit) {
      for (std::size_t p = 0; p < graph.n_pairs(); ++p) {
        for (Index a = graph.first_assignment(p); a < graph.first_assignment(p + 1); ++a) {
          if (x[a] < kLeastUse) continue;
          const auto [lower, upper] = graph.ends(p, a);
          visit(lower, Link{upper, a, x[a]});
          visit(upper, Link{lower, a, x[a]});
        }
        pacer.advance(graph.first_assignment(p + 1) - graph.first_assignment(p));
      }
    };
    for_each_link([&](Index point, const Link& /*link*/) { ++next[point + 1]; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    links_.resize(next.back());
    for_each_link([&](Index point, const Link& link) { links_[next[point]++] = link; });

    std::uint32_t end = 0;
    for (Index point = 0; point < graph.n_points(); ++point) {
      while (end < next[point]) {
        const std::uint32_t begin = end;
        const Index object = graph.object_of(links_[begin].point);
        float sum = 0.0F;
        for (; end < next[point] && graph.object_of(links_[end].point) == object; ++end) {
          sum += links_[end].x;
        }
        std::sort(links_.begin() + begin, links_.begin() + end, [](const Link& a, const Link& b) {
          return std::pair(b.x, a.point) < std::pair(a.x, b.point);
        });
        fans_.push_back({object, begin, end, sum});
        pacer.advance(16);
      }
      first_fan_.push_back(fans_.size());
    }
  }

  Span<const Fan> fans(Index point) const {
    return {fans_.data() + first_fan_[point], first_fan_[point + 1] - first_fan_[point]};
  }
  Span<const Link> largest(const Fan& fan) const {
    return {links_.data() + fan.begin, std::min<std::size_t>(fan.end - fan.begin, kWidestFan)};
  }
  Span<const Link> links(Index point, Index object) const {
    const Span<const Fan> all = fans(point);
    // Most points have a fan for nearly every object, so the search starts where that would put it.
    std::size_t k = std::min<std::size_t>(object + 1, all.size());
    while (k > 0 && all[k - 1].object > object) --k;
    if (k == 0 || all[k - 1].object != object) return {};
    return {links_.data() + all[k - 1].begin, all[k - 1].end - all[k - 1].begin};
  }
  std::size_t n_links() const { return links_.size(); }

 private:
  std::vector<Link> links_;
  std::vector<Fan> fans_;
  std::vector<std::size_t> first_fan_{0};
};

// S and T as sets of the links of two fans.
struct Sides {
  std::array<unsigned, 2> sets{};
  float excess = 0.0F;
};

// The x between a point and two fans of it, and between their far ends.
struct Triangle {
  // The best set of one side for a set of the other, and by how much their cut is broken.
  Sides answer(int side, unsigned given) const {
    Sides sides;
    sides.sets[1 - side] = given;
    sides.excess = -1.0F;
    std::array<float, kWidestFan> gain = arms[side];
    for (std::size_t i = 0; given != 0; ++i, given >>= 1U) {
      if ((given & 1U) == 0) continue;
      sides.excess += arms[1 - side][i];
      for (std::size_t j = 0; j < kWidestFan; ++j) gain[j] -= base[1 - side][i][j];
    }
    for (std::size_t j = 0; j < sizes[side]; ++j) {
      const bool is_in = gain[j] > 1e-3F;
      sides.sets[side] |= static_cast<unsigned>(is_in) << j;
      sides.excess += is_in ? gain[j] : 0.0F;
    }
    return sides;
  }

  Sides find_best() const {
    Sides best;
    const auto start_from = [&](int side, unsigned set) {
      const Sides first = answer(1 - side, set);
      const Sides second = answer(side, first.sets[1 - side]);
      if (second.excess > best.excess) best = second;
    };
    start_from(0, 1);
    if (sizes[0] > 1) start_from(1, 1);
    if (sizes[0] > 1 && sizes[1] > 1) start_from(0, (1U << sizes[0]) - 1);
    return best;
  }

  std::array<std::size_t, 2> sizes{};
  std::array<std::array<float, kWidestFan>, 2> arms{};
  // From either side. The last column takes the links that lead elsewhere.
  std::array<std::array<std::array<float, kWidestFan + 1>, kWidestFan>, 2> base{};
};

// The search around some of the points.
class Finder {
 public:
  Finder(const PairGraph& graph, const Support& support, const CycleCuts& known)
      : graph_(&graph), support_(&support), known_(&known), rank_(graph.n_points(), kWidestFan) {}

  void search_around(Index point, Random& random, Pacer& pacer) {
    const Span<const Fan> fans = support_->fans(point);
    for (const Fan& fan : fans) {
      std::uint8_t rank = 0;
      for (const Link& link : support_->largest(fan)) rank_[link.point] = rank++;
    }
    for (const Fan& fan : fans) {
      Candidate best;
      int n_broken = 0;
      const std::size_t start = random.below(fans.size());
      for (std::size_t k = 0; k < std::min(fans.size(), kMostThirds); ++k) {
        const Fan& third = fans[(start + k) % fans.size()];
        if (&third == &fan || fan.x + third.x <= 1.0F + kLeastExcess) continue;
        if (try_fans(fan, third, best) && ++n_broken >= kMostBroken) break;
      }
      if (best.fans[0] != nullptr) keep(best);
      pacer.advance(64 * kMostThirds);
    }
    for (const Fan& fan : fans) {
      for (const Link& link : support_->largest(fan)) rank_[link.point] = kWidestFan;
    }
  }

  CutList take_cuts() { return std::move(found_); }
  double work() const { return work_; }

 private:
  struct Candidate {
    std::array<const Fan*, 2> fans{};
    std::size_t base = 0;  // the pair
    Sides sides;
    float score = 0.0F;  // the distance of the point from the cut
    std::uint64_t key = 0;
  };

  template <class Visit>
  void for_each_arm(const Candidate& cut, int side, const Visit& visit) const {
    const Span<const Link> links = support_->largest(*cut.fans[side]);
    for (std::size_t i = 0; i < links.size(); ++i) {
      if (((cut.sides.sets[side] >> i) & 1U) != 0) visit(links[i]);
    }
  }

  // Returns whether they have a broken cut that may be new.
  bool try_fans(const Fan& one, const Fan& other, Candidate& best) {
    const std::array<Span<const Link>, 2> links = {support_->largest(one),
                                                   support_->largest(other)};
    for (int side = 0; side < 2; ++side) {
      triangle_.sizes[side] = links[side].size();
      for (std::size_t i = 0; i < links[side].size(); ++i)
        triangle_.arms[side][i] = links[side][i].x;
    }
    for (std::size_t i = 0; i < links[0].size(); ++i) {
      std::array<float, kWidestFan + 1>& row = triangle_.base[0][i] = {};
      for (const Link& link : support_->links(links[0][i].point, other.object))
        row[rank_[link.point]] = link.x;
      for (std::size_t j = 0; j < kWidestFan; ++j) triangle_.base[1][j][i] = row[j];
    }
    work_ += 40.0 + (15.0 * static_cast<double>(links[0].size() + links[1].size()));
    Candidate cut{{&one, &other}, 0, triangle_.find_best()};
    if (cut.sides.excess <= kLeastExcess) return false;
    const std::size_t s = std::bitset<kWidestFan>(cut.sides.sets[0]).count();
    const std::size_t t = std::bitset<kWidestFan>(cut.sides.sets[1]).count();
    cut.score = cut.sides.excess / std::sqrt(static_cast<float>(s + t + (s * t)));
    if (cut.score <= best.score) return true;
    const std::optional<std::size_t> base = graph_->find_pair(one.object, other.object);
    if (!base) return false;
    cut.base = *base;
    for (int side = 0; side < 2; ++side) {
      for_each_arm(cut, side, [&](const Link& link) { cut.key += Random(link.assignment).next(); });
    }
    if (known_->has(cut.key)) return false;
    best = cut;
    return true;
  }

  void keep(const Candidate& candidate) {
    std::vector<Index>& members = found_.members;
    const auto size = [&members] { return static_cast<std::uint32_t>(members.size()); };
    const std::uint32_t begin = size();
    for (int side = 0; side < 2; ++side) {
      for_each_arm(candidate, side, [&](const Link& link) { members.push_back(link.assignment); });
    }
    const std::uint32_t middle = size();
    for_each_arm(candidate, 0, [&](const Link& s) {
      for_each_arm(candidate, 1, [&](const Link& t) {
        const Index a = graph_->find_assignment(candidate.base, s.point, t.point);
        if (a != kNoAssignment) members.push_back(a);
      });
    });
    found_.cuts.push_back({begin, middle, size(), 0, candidate.key});
  }

  const PairGraph* graph_;
  const Support* support_;
  const CycleCuts* known_;
  std::vector<std::uint8_t> rank_;  // of each point in its fan of the point at hand, or kWidestFan
  Triangle triangle_;
  CutList found_;
  double work_ = 0.0;
};

}  // namespace

FoundCuts find_cuts(const PairGraph& graph, const std::vector<float>& x, const CycleCuts& known,
                    Random& random, Team& team) {
  constexpr std::size_t kLinksInPiece = 512;
  constexpr std::size_t kMostPieces = 64;
  Pacer pacer(team.deadline());
  const Support support(graph, x, pacer);
  const auto pieces = std::clamp<std::size_t>(support.n_links() / kLinksInPiece, 1, kMostPieces);
  const auto cut = [&](std::size_t piece) {
    return static_cast<Index>(graph.n_points() * piece / pieces);
  };
  const std::uint64_t seed = random.next();
  FoundCuts found{std::vector<CutList>(pieces),
                  static_cast<double>(x.size() + (20 * support.n_links()))};
  std::vector<double> works(pieces);
  for_each_piece(pieces, team, [&](std::size_t piece, Pacer& own) {
    Finder finder(graph, support, known);
    Random sampler(seed + piece);
    for (Index point = cut(piece); point < cut(piece + 1); ++point) {
      finder.search_around(point, sampler, own);
    }
    found.lists[piece] = finder.take_cuts();
    works[piece] = finder.work();
  });
  found.work = std::accumulate(works.begin(), works.end(), found.work);
  return found;
}

}  // namespace dualmatch::multi_bound
