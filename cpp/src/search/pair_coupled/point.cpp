#include "search/pair_coupled/point.hpp"

#include <algorithm>
#include <utility>

#include "model/states.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {
namespace {

using Multiplier = WarmStart::Multiplier;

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

}  // namespace

WarmStart save(const Program& program, const Point& point, Deadline& deadline) {
  Pacer pacer(deadline);
  WarmStart start{program.full_edges, {}, {}, {}, point.x, point.price, {}};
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
    point.multiplier[row] = std::max(point.multiplier[row], program.row_floor[row]);
  }
  return point;
}

}  // namespace dualmatch::pair_coupled
