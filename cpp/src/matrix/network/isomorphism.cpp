#include "matrix/network/isomorphism.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <tuple>
#include <utility>

namespace dualmatch::matrix {
namespace {

constexpr double kEffortOfRetries = 2e6;  // in entries gone over

// Never 0, and nor is a sum of them but by chance.
std::uint64_t hash_of(Link link) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &link, sizeof bits);
  return Random(bits).next() | 1U;
}

// What tells the vertices apart before any link does: a loop, being fixed, or being no node at all.
std::vector<std::uint64_t> first_keys(const Layout& layout, const Layout::Axis& axis, double sign) {
  double largest = 0.0;
  for (const Index k : axis.open) largest = std::max(largest, std::abs(axis.matrix->at(k, k)));
  const bool has_equal_sides = layout.rows().n_open() == layout.columns().n_open();
  std::vector<std::uint64_t> keys(layout.n_columns(), has_equal_sides ? 1 : 2);
  for (Index k = 0; k < axis.n_open(); ++k) {
    const double loop = sign * axis.matrix->at(axis.open[k], axis.open[k]);
    keys[k] = loop == 0.0 ? 2 : hash_of({static_cast<float>(loop / largest), 0.0F});
  }
  for (std::size_t k = 0; k < axis.fixed.size(); ++k) keys.push_back(3 + k);
  return keys;
}

// A colour is a range of positions, the same in the orders of both graphs.
class Colouring {
 public:
  explicit Colouring(const Network& network) : colours_{{0, network.n_vertices(), true}} {
    const Layout& layout = network.form().layout();
    sides_[0].graph = &network.a();
    sides_[1].graph = &network.b();
    sides_[0].keys = first_keys(layout, layout.rows(), 1.0);
    sides_[1].keys = first_keys(layout, layout.columns(), -1.0);
    for (Vertices& side : sides_) {
      side.order.resize(network.n_vertices());
      std::iota(side.order.begin(), side.order.end(), 0);
      side.position = side.touched = side.order;
      side.colour.assign(network.n_vertices(), 0);
    }
  }

  // Splits colours until all vertices of one see the same colours. Says whether the graphs agree.
  bool refine(Pacer& pacer) {
    while (split_touched(pacer)) {
      if (queue_.empty()) return true;
      Colour& splitter = colours_[queue_.back()];
      queue_.pop_back();
      splitter.is_queued = false;
      for (Vertices& side : sides_) {
        for (Index k = splitter.begin; k < splitter.end; ++k) {
          side.graph->for_each(side.order[k], [&side](Index other, Link link) {
            if (side.keys[other] == 0) side.touched.push_back(other);
            side.keys[other] += hash_of(link);
          });
          pacer.advance(1 + side.graph->length(side.order[k]));
          effort_ += 1 + side.graph->length(side.order[k]);
        }
      }
    }
    return false;
  }

  std::optional<Permutation> pair_up(Random& random, Pacer& pacer) {
    for (std::size_t k = 0; k < colours_.size(); ++k) {
      while (colours_[k].size() > 1) {
        for (Vertices& side : sides_) {
          side.touched.push_back(side.order[colours_[k].begin + random.below(colours_[k].size())]);
        }
        if (!refine(pacer)) return {};
      }
    }
    Permutation permutation(colours_.size());
    for (const Colour& colour : colours_) {
      permutation[sides_[0].order[colour.begin]] = sides_[1].order[colour.begin];
    }
    return permutation;
  }

  double effort() const { return static_cast<double>(effort_); }

 private:
  struct Colour {
    Index begin;
    Index end;
    bool is_queued;

    Index size() const { return end - begin; }
  };

  struct Vertices {
    const Graph* graph = nullptr;
    std::vector<Index> order;
    std::vector<Index> position;
    std::vector<Index> colour;
    std::vector<std::uint64_t> keys;  // 0 unless touched
    std::vector<Index> touched;

    std::pair<Index, std::uint64_t> rank(Index vertex) const {
      return {colour[vertex], keys[vertex]};
    }
  };

  bool split_touched(Pacer& pacer) {
    for (Vertices& side : sides_) {
      std::sort(side.touched.begin(), side.touched.end(), [&](Index x, Index y) {
        pacer.advance(1);
        return side.rank(x) < side.rank(y);
      });
    }
    const auto& [a, b] = std::tie(sides_[0], sides_[1]);
    const auto agree = [this](Index x, Index y) { return sides_[0].rank(x) == sides_[1].rank(y); };
    if (!std::equal(a.touched.begin(), a.touched.end(), b.touched.begin(), b.touched.end(),
                    agree)) {
      return false;
    }
    for (std::size_t first = 0, end = 0; first < a.touched.size(); first = end) {
      while (end < a.touched.size() && a.rank(a.touched[end]) == a.rank(a.touched[first])) ++end;
      split_off(first, end);
    }
    for (Vertices& side : sides_) {
      for (const Index vertex : side.touched) side.keys[vertex] = 0;
      side.touched.clear();
    }
    return true;
  }

  // These touched vertices get a colour of their own. Where the old one has been used to split
  // others, the smaller of its two parts says all that is new (Hopcroft, 1971).
  void split_off(std::size_t first, std::size_t end) {
    const Index old = sides_[0].colour[sides_[0].touched[first]];
    const auto count = static_cast<Index>(end - first);
    if (count == colours_[old].size()) return;
    const auto fresh = static_cast<Index>(colours_.size());
    const Index begin = colours_[old].end -= count;
    colours_.push_back({begin, begin + count, false});
    for (Vertices& side : sides_) {
      for (Index k = 0; k < count; ++k) {
        const Index vertex = side.touched[first + k];
        const Index displaced = side.order[begin + k];
        std::swap(side.order[side.position[vertex]], side.order[begin + k]);
        std::swap(side.position[vertex], side.position[displaced]);
        side.colour[vertex] = fresh;
      }
    }
    const Index next = colours_[old].is_queued || count <= colours_[old].size() ? fresh : old;
    colours_[next].is_queued = true;
    queue_.push_back(next);
  }

  std::array<Vertices, 2> sides_;
  std::vector<Colour> colours_;
  std::vector<Index> queue_ = {0};
  std::size_t effort_ = 0;
};

}  // namespace

std::optional<Permutation> find_isomorphism(const Network& network, Random& random,
                                            Deadline& deadline) {
  if (network.a().n_entries() != network.b().n_entries()) return {};
  Pacer pacer(deadline);
  Colouring stable(network);
  if (!stable.refine(pacer)) return {};
  for (double effort = 0.0; effort < kEffortOfRetries;) {
    Colouring colouring = stable;
    if (auto permutation = colouring.pair_up(random, pacer)) {
      permutation->resize(network.n_places());
      return permutation;
    }
    effort += colouring.effort() - stable.effort() + network.n_vertices() / 8.0 + 10;
    pacer.advance(network.n_vertices());
  }
  return {};
}

}  // namespace dualmatch::matrix
