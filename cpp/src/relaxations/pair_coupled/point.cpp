#include "relaxations/pair_coupled/point.hpp"

#include <algorithm>
#include <tuple>

#include "model/paced.hpp"
#include "model/states.hpp"

namespace dualmatch::pair_coupled {
namespace {

using Multiplier = WarmStart::Multiplier;

// For each state, the run of `entries` that belongs to it.
template <class Entry>
std::vector<Span<const Entry>> group(const std::vector<Entry>& entries, Index Entry::* state,
                                     Index n_states) {
  std::vector<Span<const Entry>> groups(n_states);
  for (std::size_t begin = 0, end = 0; begin < entries.size(); begin = end) {
    while (end < entries.size() && entries[end].*state == entries[begin].*state) ++end;
    groups[entries[begin].*state] = {entries.data() + begin, end - begin};
  }
  return groups;
}

// A label row that has shrunk to one term is gone, and that term's node row must pay instead.
void inherit_label_rows(const Program& program, Index begin, Index end,
                        std::vector<double>& by_vertex, Point& point) {
  const Problem& problem = *program.problem;
  const Index state = program.row_state[begin];
  if (state >= problem.n_assignments()) return;
  const auto partners = problem.partners(state);
  std::size_t k = 0;
  for (Index row = begin; row < end && !program.is_label_row(row); ++row) {
    const Index node = program.row_key[row].first;
    double most = 0.0;
    for (; k < partners.size() && partners[k] < problem.first_assignment(node + 1); ++k) {
      if (partners[k] < problem.first_assignment(node)) continue;
      most = std::max(most, by_vertex[problem.n_nodes() + problem.label(partners[k])]);
    }
    point.multiplier[row] += most;
  }
}

void load_pair_rows(const Program& program, const WarmStart& start, Point& point, Pacer& pacer) {
  const Problem& problem = *program.problem;
  const auto groups = group(start.multipliers, &Multiplier::state, count_states(problem));
  std::vector<double> by_vertex(point.price.size(), 0.0);
  for (Index begin = 1, end = 1; begin < program.n_pair_rows; begin = end) {
    const Index state = program.row_state[begin];
    for (const Multiplier& m : groups[state]) by_vertex[vertex_of(problem, m.key)] = m.value;
    for (; end < program.n_pair_rows && program.row_state[end] == state; ++end) {
      point.multiplier[end] = std::exchange(by_vertex[vertex_of(problem, program.row_key[end])], 0);
    }
    const auto orphan = [&](const Multiplier& m) {
      return m.key.first < 0 && by_vertex[vertex_of(problem, m.key)] != 0.0;
    };
    if (std::any_of(groups[state].begin(), groups[state].end(), orphan)) {
      inherit_label_rows(program, begin, end, by_vertex, point);
    }
    for (const Multiplier& m : groups[state]) by_vertex[vertex_of(problem, m.key)] = 0.0;
    pacer.advance(4 * static_cast<std::size_t>(end - begin));
  }
}

void load_triple_rows(const Program& program, const WarmStart& start, Point& point, Pacer& pacer) {
  // Both lists go triangle by triangle, in ascending order.
  const auto place = [&program](Index state, const RowKey& key) {
    std::array<Index, 3> nodes = {node_of_state(*program.problem, state), key.first, key.second};
    std::sort(nodes.begin(), nodes.end());
    return nodes;
  };
  std::vector<const Multiplier*> by_state(point.x.size(), nullptr);
  auto next = start.triple_multipliers.begin();
  for (Index row = program.n_pair_rows; row < program.n_rows(); ++row) {
    const auto triangle = place(program.row_state[row], program.row_key[row]);
    for (; next != start.triple_multipliers.end() && place(next->state, next->key) <= triangle;
         ++next) {
      by_state[next->state] = &*next;
    }
    const Multiplier* found = by_state[program.row_state[row]];
    if (found != nullptr && found->key == program.row_key[row])
      point.multiplier[row] = found->value;
    pacer.advance(8);
  }
}

void load_shares(const Program& program, const WarmStart& start, Point& point, Pacer& pacer) {
  const auto groups =
      group(start.shares, &WarmStart::PairShare::lower, count_states(*program.problem));
  const auto end_of = [&program](std::size_t term, int side) {
    return program.row_state[program.term_rows[term][side]];
  };
  std::vector<float> by_state(point.x.size(), 0.0F);
  for (std::size_t term = 0; term < program.n_pair_terms;) {
    const Index state = end_of(term, 0);
    const std::size_t begin = term;
    for (const auto& share : groups[state]) by_state[share.upper] = share.y;
    for (; term < program.n_pair_terms && end_of(term, 0) == state; ++term) {
      if (!groups[state].empty()) point.y[term] = by_state[end_of(term, 1)];
    }
    for (const auto& share : groups[state]) by_state[share.upper] = 0.0F;
    pacer.advance(term - begin);
  }
}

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

WarmStart renumber(const WarmStart& start, const Renumbering& map, Deadline& deadline) {
  Pacer pacer(deadline);
  WarmStart result;
  result.pace = start.pace;
  result.wants_label_rows = start.wants_label_rows;
  result.x = moved(start.x, map.state, map.n_states_after);
  result.price = moved(start.price, map.vertex, map.n_vertices_after);
  for (const auto& [lower, upper] : start.full_edges) {
    const Edge edge(map.vertex[lower], map.vertex[upper]);
    if (edge.first >= 0 && edge.second >= 0) result.full_edges.push_back(edge);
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
    const Multiplier m{map.state[state], {map.vertex[key.first], map.vertex[key.second]}, value};
    if (m.state >= 0 && m.key.first >= 0 && m.key.second >= 0)
      append(result.triple_multipliers, m, pacer);
    pacer.advance(4);
  }
  for (const auto& [lower, upper, y] : start.shares) {
    const WarmStart::PairShare share{map.state[lower], map.state[upper], y};
    if (share.lower >= 0 && share.upper >= 0) append(result.shares, share, pacer);
    pacer.advance(4);
  }
  return result;
}

}  // namespace

std::size_t WarmStart::bytes() const {
  return (full_edges.capacity() * sizeof(Edge)) + (shares.capacity() * sizeof(PairShare)) +
         ((multipliers.capacity() + triple_multipliers.capacity()) * sizeof(Multiplier)) +
         (x.capacity() * sizeof(float)) + (price.capacity() * sizeof(double));
}

WarmStart save(const Program& program, const Point& point, Deadline& deadline) {
  Pacer pacer(deadline);
  WarmStart start{program.full_edges, {}, {}, {}, point.x, point.price, {}, true};
  for (Index row = 1; row < program.n_rows(); ++row) {
    if (point.multiplier[row] == 0.0) continue;
    append(row < program.n_pair_rows ? start.multipliers : start.triple_multipliers,
           {program.row_state[row], program.row_key[row], point.multiplier[row]}, pacer);
    pacer.advance(4);
  }
  for (std::size_t term = 0; term < program.n_pair_terms; ++term) {
    if (point.y[term] == 0.0F) continue;
    const Program::TermRows& rows = program.term_rows[term];
    append(start.shares, {program.row_state[rows[0]], program.row_state[rows[1]], point.y[term]},
           pacer);
    pacer.advance(4);
  }
  return start;
}

Point load(const Program& program, const WarmStart& start, Deadline& deadline) {
  const Problem& problem = *program.problem;
  Pacer pacer(deadline);
  Point point{start.x, {}, {}, start.price};
  grow(point.y, program.n_terms(), pacer);
  grow(point.multiplier, program.n_rows(), pacer);
  point.x.resize(count_states(problem));
  point.price.resize(problem.n_nodes() + problem.n_labels());
  if (start.empty()) return point;
  load_pair_rows(program, start, point, pacer);
  load_triple_rows(program, start, point, pacer);
  load_shares(program, start, point, pacer);
  for (Index row = 1; row < program.n_rows(); ++row) {
    if (program.row_is_equality[row] == 0)
      point.multiplier[row] = std::max(point.multiplier[row], 0.0);
  }
  return point;
}

WarmStart project(const WarmStart& start, const Problem& whole, const Restriction& restriction,
                  Deadline& deadline) {
  if (start.empty()) return {};
  const Renumbering map = to_whole(whole, restriction).inverse();
  WarmStart result = renumber(start, map, deadline);
  // What a decided state's rows paid to another node or label is now a part of that one's price.
  for (const auto& [state, key, value] : start.multipliers) {
    if (map.state[state] >= 0) continue;
    const Index node = node_of_state(whole, state);
    const Index vertex = map.vertex[vertex_of(whole, key)];
    if (map.vertex[node] < 0 && vertex >= 0 &&
        restriction.taken()[node] == label_of_state(whole, state)) {
      result.price[vertex] -= value;
    }
  }
  return result;
}

WarmStart lift(const WarmStart& start, const Problem& whole, const Restriction& restriction,
               Deadline& deadline) {
  return renumber(start, to_whole(whole, restriction), deadline);
}

}  // namespace dualmatch::pair_coupled
