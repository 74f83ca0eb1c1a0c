#include "search/pair_coupled/warm_start.hpp"

#include <algorithm>

#include "model/states.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {
namespace {

// The new numbers of one problem's states, nodes and labels in another, or -1.
struct Renumbering {
  std::vector<Index> state;
  std::vector<Index> vertex;  // the nodes, then the labels
  Index n_nodes_before = 0;
  Index n_nodes_after = 0;
  std::size_t n_states_after = 0;
  std::size_t n_vertices_after = 0;

  Renumbering inverse() const {
    const auto invert = [](const std::vector<Index>& forward, std::size_t size) {
      std::vector<Index> backward(size, -1);
      for (std::size_t k = 0; k < forward.size(); ++k) backward[forward[k]] = static_cast<Index>(k);
      return backward;
    };
    return {invert(state, n_states_after),
            invert(vertex, n_vertices_after),
            n_nodes_after,
            n_nodes_before,
            state.size(),
            vertex.size()};
  }
};

Renumbering to_whole(const Problem& whole, const Restriction& restriction) {
  const Problem& part = restriction.problem();
  Renumbering map;
  map.n_nodes_before = part.n_nodes();
  map.n_nodes_after = whole.n_nodes();
  map.n_states_after = count_states(whole);
  map.n_vertices_after = whole.n_nodes() + whole.n_labels();
  for (Index state = 0; state < count_states(part); ++state) {
    map.state.push_back(restriction.whole_state(whole, state));
  }
  for (Index node = 0; node < part.n_nodes(); ++node) {
    map.vertex.push_back(restriction.whole_node(node));
  }
  for (Index label = 0; label < part.n_labels(); ++label) {
    map.vertex.push_back(whole.n_nodes() + restriction.whole_label(label));
  }
  return map;
}

template <class T>
std::vector<T> moved(const std::vector<T>& values, const std::vector<Index>& to, std::size_t size) {
  std::vector<T> result(size, T{0});
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (to[k] >= 0) result[to[k]] = values[k];
  }
  return result;
}

// `target` is the problem that the map leads to.
WarmStart renumber(const WarmStart& start, const Renumbering& map, const Problem& target,
                   Deadline& deadline) {
  Pacer pacer(deadline);
  WarmStart result;
  result.pace = start.pace;
  result.x = moved(start.x, map.state, map.n_states_after);
  result.price = moved(start.price, map.vertex, map.n_vertices_after);
  for (const auto& [lower, upper] : start.full_edges) {
    const Edge edge(map.vertex[lower], map.vertex[upper]);
    if (edge.first >= 0 && edge.second >= 0) result.full_edges.push_back(edge);
  }
  for (const Block& block : start.blocks.list) {
    Scope nodes = block.nodes;
    for (int side = 0; side < block.order(); ++side) nodes[side] = map.vertex[nodes[side]];
    for (const Index a : start.blocks.members_of(block)) {
      if (map.state[a] >= 0) result.blocks.members.push_back(map.state[a]);
    }
    result.blocks.close(target, nodes, block.order(), block.multiplier, result.price);
    pacer.advance(16);
  }
  for (const auto& [state, key, value] : start.multipliers) {
    pacer.advance(4);
    const Index vertex = map.vertex[key.first >= 0 ? key.first : map.n_nodes_before + key.second];
    if (map.state[state] < 0 || vertex < 0) continue;
    const RowKey new_key =
        key.first >= 0 ? RowKey(vertex, -1) : RowKey(-1, vertex - map.n_nodes_after);
    append(result.multipliers, {map.state[state], new_key, value}, pacer);
  }
  for (const auto& [state, key, value] : start.triple_multipliers) {
    const WarmStart::Multiplier m{
        map.state[state], {map.vertex[key.first], map.vertex[key.second]}, value};
    if (m.state >= 0 && m.key.first >= 0 && m.key.second >= 0)
      append(result.triple_multipliers, m, pacer);
    pacer.advance(4);
  }
  for (std::size_t kind = 0; kind < 2; ++kind) {
    for (const auto& [lower, upper, y] : start.shares[kind]) {
      const WarmStart::PairShare share{map.state[lower], map.state[upper], y};
      if (share.lower >= 0 && share.upper >= 0) append(result.shares[kind], share, pacer);
      pacer.advance(4);
    }
  }
  for (WarmStart::TripleShare share : start.triple_shares) {
    for (Index& end : share.ends) end = map.state[end];
    if (*std::min_element(share.ends.begin(), share.ends.end()) >= 0) {
      append(result.triple_shares, share, pacer);
    }
    pacer.advance(4);
  }
  return result;
}

}  // namespace

std::size_t WarmStart::bytes() const {
  return (full_edges.capacity() * sizeof(Edge)) +
         ((shares[0].capacity() + shares[1].capacity()) * sizeof(PairShare)) +
         ((multipliers.capacity() + triple_multipliers.capacity()) * sizeof(Multiplier)) +
         (blocks.list.capacity() * sizeof(Block)) + (blocks.members.capacity() * sizeof(Index)) +
         (triple_shares.capacity() * sizeof(TripleShare)) + (x.capacity() * sizeof(float)) +
         (price.capacity() * sizeof(double));
}

WarmStart project(const WarmStart& start, const Problem& whole, const Restriction& restriction,
                  Deadline& deadline) {
  if (start.empty()) return {};
  const Renumbering map = to_whole(whole, restriction).inverse();
  WarmStart result = renumber(start, map, restriction.problem(), deadline);
  // What a decided state's rows paid to another node or label is now a part of that one's price.
  std::vector<char> is_taken(map.state.size(), 0);
  for (Index label = 0; label < whole.n_labels(); ++label) {
    is_taken[unused_state(whole, label)] = map.vertex[whole.n_nodes() + label] < 0 ? 1 : 0;
  }
  for (Index node = 0; node < whole.n_nodes(); ++node) {
    if (map.vertex[node] >= 0) continue;
    const Index label = restriction.taken()[node];
    is_taken[state_of(whole, node, label)] = 1;
    if (label != kNoLabel) is_taken[unused_state(whole, label)] = 0;
  }
  for (const auto& [state, key, value] : start.multipliers) {
    if (is_taken[state] == 0) continue;
    const Index vertex = map.vertex[vertex_of(whole, key)];
    if (vertex >= 0) result.price[vertex] -= value;
  }
  return result;
}

WarmStart lift(const WarmStart& start, const Problem& whole, const Restriction& restriction,
               Deadline& deadline) {
  return renumber(start, to_whole(whole, restriction), whole, deadline);
}

}  // namespace dualmatch::pair_coupled
