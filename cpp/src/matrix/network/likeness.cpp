#include "matrix/network/likeness.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace dualmatch::matrix {
namespace {

constexpr Index kLeafSize = 16;
constexpr int kLeavesVisited = 16;
constexpr Index kRowsOfTask = 64;
constexpr float kDistanceWeight = 2;  // beside a gain
constexpr double kLargestGain = 1e6;

class FeatureTree {
 public:
  FeatureTree(const std::vector<Features>& features, std::vector<Index> members, Pacer& pacer)
      : members_(std::move(members)), nodes_{{0, static_cast<Index>(members_.size())}} {
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
      pacer.advance(Features::kCount * (nodes_[k].end - nodes_[k].begin));
      if (nodes_[k].end - nodes_[k].begin > kLeafSize) split(k, features);
    }
    for (const Index member : members_) points_.push_back(features[member]);
  }

  using Queue = std::vector<std::pair<float, Index>>;  // minus a squared distance, and a node

  // Visits the leaves that promise most first (Beis and Lowe, 1997). Chance breaks ties, so that
  // equal rows do not all pick the same columns.
  Shortlist nearest(const Features& point, Random& random, Queue& queue) const {
    Shortlist list;
    queue.assign(1, {0.0F, 0});
    for (int visit = 0; visit < kLeavesVisited; ++visit) {
      if (queue.empty() || queue.front().first <= list.threshold()) break;
      std::pop_heap(queue.begin(), queue.end());
      const float key = queue.back().first;
      const Node* node = &nodes_[queue.back().second];
      queue.pop_back();
      while (node->lower > 0) {
        const float excess = static_cast<float>(point.value[node->axis] - node->cut) +
                             (random.below(2) == 0 ? 0.25F : -0.25F);
        if (key - excess * excess > list.threshold()) {
          queue.emplace_back(key - excess * excess, node->lower + (excess < 0 ? 1 : 0));
          std::push_heap(queue.begin(), queue.end());
        }
        node = &nodes_[node->lower + (excess < 0 ? 0 : 1)];
      }
      for (Index k = node->begin; k < node->end; ++k) {
        list.offer(members_[k],
                   -squared_distance(point, points_[k]) - static_cast<float>(random.uniform()));
      }
    }
    return list;
  }

 private:
  struct Node {
    Index begin;
    Index end;
    Index lower = 0;  // the upper half is next to it; 0 for a leaf
    Index axis = 0;
    std::int8_t cut = 0;
  };

  // At the median of the feature that varies most.
  void split(std::size_t k, const std::vector<Features>& features) {
    const auto [begin, end] = std::pair(nodes_[k].begin, nodes_[k].end);
    std::array<double, Features::kCount> sums{};
    std::array<double, Features::kCount> spreads{};
    for (Index m = begin; m < end; ++m) {
      for (std::size_t f = 0; f < Features::kCount; ++f) {
        const double value = features[members_[m]].value[f];
        sums[f] += value;
        spreads[f] += value * value;
      }
    }
    for (std::size_t f = 0; f < sums.size(); ++f) spreads[f] -= sums[f] * sums[f] / (end - begin);
    const auto axis = std::max_element(spreads.begin(), spreads.end()) - spreads.begin();
    const Index middle = begin + (end - begin) / 2;
    std::nth_element(
        members_.begin() + begin, members_.begin() + middle, members_.begin() + end,
        [&](Index x, Index y) { return features[x].value[axis] < features[y].value[axis]; });
    nodes_[k] = {begin, end, static_cast<Index>(nodes_.size()), static_cast<Index>(axis),
                 features[members_[middle]].value[axis]};
    nodes_.push_back({begin, middle});
    nodes_.push_back({middle, end});
  }

  std::vector<Index> members_;
  std::vector<Node> nodes_;
  std::vector<Features> points_;  // of the members
};

// Nothing where all entries have one size.
std::optional<Graph> tempered(const Graph& graph, Pacer& pacer) {
  if (!is_weighted(graph)) return {};
  const auto root = [](float x) { return std::copysign(std::sqrt(std::abs(x)), x); };
  Graph result = graph;
  for (Link& link : result.value) link = {root(link.out), root(link.in)};
  normalise(result, pacer);
  return result;
}

}  // namespace

Likeness::Likeness(const Network& network, Random& random, Team& team) : network_(&network) {
  team.for_each(2, [&](std::size_t side) {
    Pacer pacer(team.deadline());
    (side == 0 ? tempered_a_ : tempered_b_) =
        tempered(side == 0 ? network.a() : network.b(), pacer);
    (side == 0 ? of_rows_ : of_columns_) = find_features(side == 0 ? a() : b(), pacer);
  });
  std::vector<Index> linked;
  for (Index k = 0; k < network.n_places(); ++k) {
    if (b().length(k) > 0) linked.push_back(k);
  }
  Pacer pacer(team.deadline());
  const FeatureTree tree(of_columns_, std::move(linked), pacer);
  const Layout& layout = network.form().layout();
  const Index n_rows = layout.rows().n_open();
  const std::uint64_t seed = random.next();
  nearest_.resize(n_rows);
  best_own_gains_.assign(n_rows, 0.0);
  team.for_each((n_rows + kRowsOfTask - 1) / kRowsOfTask, [&](std::size_t task) {
    team.deadline().check();
    FeatureTree::Queue queue;
    Random own(Random(seed + task).next());
    const Index first = kRowsOfTask * static_cast<Index>(task);
    for (Index row = first; row < std::min(first + kRowsOfTask, n_rows); ++row) {
      if (layout.problem().has_linear()) {
        scan_all(row);
      } else if (a().length(row) > 0) {
        nearest_[row] = tree.nearest(of_rows_[row], own, queue);
      }
    }
  });
}

void Likeness::scan_all(Index row) {
  const Index n_columns = network_->form().layout().columns().n_open();
  double best = -kInfinity;
  for (Index k = 0; k < n_columns; ++k) best = std::max(best, network_->own_gain(row, k));
  if (best == -kInfinity) return;
  best_own_gains_[row] = best;
  for (Index column = 0; column < n_columns; ++column) {
    const float gain = own_gain(row, column);
    if (gain <= nearest_[row].threshold()) continue;
    nearest_[row].offer(column,
                        gain - kDistanceWeight * distance(of_rows_[row], of_columns_[column]));
  }
}

float Likeness::own_gain(Index row, Index column) const {
  const double gain = network_->own_gain(row, column) - best_own_gains_[row];
  if (gain == -kInfinity) return -HUGE_VALF;
  return static_cast<float>(std::clamp(gain, -kLargestGain, kLargestGain));
}

}  // namespace dualmatch::matrix
