#include "ascent/tightening/tightening.hpp"

#include <algorithm>
#include <utility>

#include "ascent/tightening/idle_triplets.hpp"
#include "support/memory.hpp"
#include "support/random.hpp"

namespace dualmatch {
namespace {

// Triplets may take this much, or as much as the rest of the graph where that is more.
constexpr double kTripletBytes = 64e6;

// A round adds this many triplets, or one for so many nodes where that is more.
constexpr Index kTripletsInRound = 10;
constexpr Index kNodesForTriplet = 10;

constexpr int kEvenIterations = 2;

// A triplet is tested at this age in rounds, and whenever its age has doubled.
constexpr unsigned kFirstTest = 4;

}  // namespace

Tightening::Tightening(Decomposition& decomposition)
    : decomposition_(&decomposition), cursors_(decomposition.layers().size(), 0) {}

bool Tightening::tighten(double negligible, bool stuck) {
  if (round_++ == 0) {
    const double bytes = decomposition_->graph().bytes;
    most_bytes_ = std::min(bytes + std::max(bytes, kTripletBytes), memory_limit() / 4);
  }
  // SRMP drains the edges towards one end of the order, and hides what frustrates them.
  for (int k = 0; k < kEvenIterations; ++k) {
    if (decomposition_->iterate(Weights::kEven) == kInfinity) return false;
  }
  const std::size_t count =
      std::max(kTripletsInRound, decomposition_->problem().n_nodes() / kNodesForTriplet);
  std::vector<Candidate> candidates = search(negligible, count);
  if (candidates.empty() && stuck) {
    candidates = search(-kInfinity, 0);
    Random(round_).shuffle(candidates);
  }
  drop_idle_triplets(negligible);
  const std::size_t n_before = added_.size();
  for (const Candidate& candidate : candidates) {
    if (added_.size() >= n_before + count) break;
    triangulate(candidate);
  }
  return added_.size() > n_before;
}

// The frustrated cycles, in order of their gain for each triplet that they need.
std::vector<Tightening::Candidate> Tightening::search(double least_gain, std::size_t count) {
  Graph& graph = decomposition_->graph();
  std::vector<Candidate> candidates;
  for (std::size_t k = 0; k < cursors_.size() && graph.bytes < most_bytes_; ++k) {
    Layer& layer = decomposition_->layers()[k];
    if (layer.edges().empty()) continue;
    const auto list = [&](std::vector<Cycle> cycles) {
      for (Cycle& cycle : cycles) candidates.push_back({&layer, std::move(cycle)});
    };
    const EdgeBeliefs beliefs(layer, graph);
    list(find_triangles(layer, beliefs, least_gain, cursors_[k], graph));
    list(find_cycles(layer, beliefs, least_gain, count, graph.pacer));
  }
  const auto worth = [](const Candidate& candidate) {
    return candidate.cycle.gain / static_cast<double>(candidate.cycle.nodes.size() - 2);
  };
  std::stable_sort(candidates.begin(), candidates.end(),
                   [&](const Candidate& a, const Candidate& b) { return worth(a) > worth(b); });
  return candidates;
}

void Tightening::drop_idle_triplets(double negligible) {
  const auto helps = [&](const Added& triplet) {
    const unsigned age = round_ - triplet.round;
    const bool due = age >= kFirstTest && (age & (age - 1)) == 0;
    return !due ||
           !empty_if_idle(*triplet.layer, triplet.nodes, negligible, decomposition_->graph());
  };
  const auto idle = std::stable_partition(added_.begin(), added_.end(), helps);
  std::for_each(idle, added_.end(), [](Added& old) { old.layer->remove_triplet(old.nodes); });
  added_.erase(idle, added_.end());
}

// A fan from the first node. The cycle may pass a node twice.
void Tightening::triangulate(const Candidate& candidate) {
  Layer& layer = *candidate.layer;
  const std::vector<Index>& cycle = candidate.cycle.nodes;
  for (std::size_t k = 2; k < cycle.size(); ++k) {
    Layer::Triple nodes{cycle[0], cycle[k - 1], cycle[k]};
    std::sort(nodes.begin(), nodes.end());
    if (nodes[0] == nodes[1] || nodes[1] == nodes[2] || layer.triplets().count(nodes) > 0) continue;
    // Its edges may need cell nodes, which take four times as much.
    const double bytes = 5 * triplet_bytes(layer.sizes(nodes), 0);
    if (decomposition_->graph().bytes + bytes > most_bytes_) return;
    layer.add_triplet(nodes);
    added_.push_back({&layer, nodes, round_});
  }
}

}  // namespace dualmatch
