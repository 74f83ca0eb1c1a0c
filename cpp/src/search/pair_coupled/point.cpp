#include "search/pair_coupled/point.hpp"

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>

#include "model/states.hpp"
#include "support/shared_loops.hpp"

namespace dualmatch::pair_coupled {
namespace {

using Multiplier = WarmStart::Multiplier;

constexpr double kFree = 0.01;  // a reduced cost that counts as none, in units of the weight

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

void load_shares(const Program& program, const std::vector<WarmStart::PairShare>& shares,
                 std::size_t term, std::size_t end, Point& point, Pacer& pacer) {
  if (shares.empty()) return;
  const auto groups = group(shares, &WarmStart::PairShare::lower, count_states(*program.problem));
  const auto end_of = [&program](std::size_t k, int side) {
    return program.row_state[program.term_rows[k][side]];
  };
  std::vector<float> by_state(point.x.size(), 0.0F);
  while (term < end) {
    const Index state = end_of(term, 0);
    const std::size_t begin = term;
    for (const auto& share : groups[state]) by_state[share.upper] = share.y;
    for (; term < end && end_of(term, 0) == state; ++term) {
      if (!groups[state].empty()) point.y[term] = by_state[end_of(term, 1)];
    }
    for (const auto& share : groups[state]) by_state[share.upper] = 0.0F;
    pacer.advance(term - begin);
  }
}

std::array<Index, 3> ends_of_triple(const Program& program, std::size_t term) {
  const Program::TermRows& rows = program.term_rows[term];
  return {program.row_state[rows[0]], program.row_state[rows[1]], program.row_state[rows[2]]};
}

void load_triple_shares(const Program& program, const WarmStart& start, Point& point,
                        Pacer& pacer) {
  const auto place = [&problem = *program.problem](const std::array<Index, 3>& ends) {
    const auto [a, b, c] = ends;
    return std::tuple(problem.node(a), problem.node(b), problem.node(c), a, b, c);
  };
  auto next = start.triple_shares.begin();
  const auto end = start.triple_shares.end();
  for (std::size_t term = program.n_pair_terms; term < program.n_terms() && next != end; ++term) {
    const std::array<Index, 3> ends = ends_of_triple(program, term);
    while (next != end && place(next->ends) < place(ends)) ++next;
    if (next != end && next->ends == ends) point.y[term] = next->y;
    pacer.advance(8);
  }
}

// New members break their blocks' rows. Terms that cost nothing make up for that as far as they
// can, or the multipliers would first have to swing for it.
void fill_blocks(const Program& program, double tolerance, Point& point, Pacer& pacer) {
  std::vector<float> lack(point.block_multiplier.size(), 0.0F);
  for_each_paced(0, program.blocks.list.size(), pacer, [&](std::size_t k) {
    const Block& block = program.blocks.list[k];
    lack[k + 1] = static_cast<float>(1 - block.order());
    for (const Index a : program.blocks.members_of(block)) lack[k + 1] += point.x[a];
  });
  std::vector<float> room(program.n_rows(), std::numeric_limits<float>::infinity());
  for_each_paced(1, room.size(), pacer,
                 [&](std::size_t row) { room[row] = point.x[program.row_state[row]]; });
  const auto take = [&](std::size_t term, float y) {
    for (const Index row : program.term_rows[term]) room[row] -= y;
    lack[program.block_of_term(term)] -= y;
  };
  for_each_paced(0, program.n_terms(), pacer, [&](std::size_t term) {
    if (point.y[term] > 0.0F) take(term, point.y[term]);
  });
  for_each_paced(0, program.n_terms(), pacer, [&](std::size_t term) {
    float more = lack[program.block_of_term(term)];
    for (const Index row : program.term_rows[term]) more = std::min(more, room[row]);
    if (more <= 1e-3F || reduced_cost(program, point, term) > tolerance) return;
    point.y[term] += more;
    take(term, more);
  });
}

// An entry for each of the ascending numbers that is from `lowest` up to `limit`.
template <class Number, class Make, class Entry>
void convert(const std::vector<Number>& numbers, std::size_t lowest, std::size_t limit,
             const Make& make, std::vector<Entry>& entries, Team& team) {
  const auto first = std::lower_bound(numbers.begin(), numbers.end(), static_cast<Number>(lowest));
  const auto last = std::lower_bound(first, numbers.end(), static_cast<Number>(limit));
  Pacer pacer(team.deadline());
  grow(entries, last - first, pacer);
  for_each_shared(entries.size(), team, [&](std::size_t k) { entries[k] = make(first[k]); });
}

}  // namespace

WarmStart save(const Program& program, const Point& point, const std::vector<Choice>* choices,
               Team& team) {
  WarmStart start;
  start.full_edges = program.full_edges;
  start.blocks = program.blocks;
  start.x = point.x;
  start.price = point.price;
  for (std::size_t k = 0; k < start.blocks.list.size(); ++k) {
    start.blocks.list[k].multiplier = point.block_multiplier[k + 1];
  }

  std::vector<std::uint8_t> is_kept(point.x.size() + 1, 1);
  for (std::size_t state = 0; choices != nullptr && state < choices->size(); ++state) {
    is_kept[state] = (*choices)[state] != Choice::kRuledOut ? 1 : 0;
  }
  const auto value_of = [&](std::size_t row) {
    return point.multiplier[row] -
           (program.row_block.empty() ? 0.0 : point.block_multiplier[program.row_block[row]]);
  };
  std::vector<Index> rows;
  select_shared(program.n_rows(), rows, team, [&](std::size_t row) {
    return (is_kept[program.row_state[row]] & static_cast<int>(value_of(row) != 0.0)) != 0;
  });
  std::vector<std::uint32_t> terms;
  select_shared(program.n_terms(), terms, team,
                [&](std::size_t term) { return point.y[term] > 0.0F; });

  const auto multiplier = [&](Index row) {
    return Multiplier{program.row_state[row], program.row_key[row], value_of(row)};
  };
  const auto pair_share = [&](std::uint32_t term) {
    const Program::TermRows& own = program.term_rows[term];
    return WarmStart::PairShare{program.row_state[own[0]], program.row_state[own[1]],
                                point.y[term]};
  };
  const auto triple_share = [&](std::uint32_t term) {
    return WarmStart::TripleShare{ends_of_triple(program, term), point.y[term]};
  };
  convert(rows, 0, program.n_pair_rows, multiplier, start.multipliers, team);
  convert(rows, program.n_pair_rows, program.n_rows(), multiplier, start.triple_multipliers, team);
  convert(terms, 0, program.n_node_terms, pair_share, start.shares[0], team);
  convert(terms, program.n_node_terms, program.n_pair_terms, pair_share, start.shares[1], team);
  convert(terms, program.n_pair_terms, program.n_terms(), triple_share, start.triple_shares, team);
  return start;
}

Point load(const Program& program, const WarmStart& start, Deadline& deadline) {
  const Problem& problem = *program.problem;
  Pacer pacer(deadline);
  Point point{start.x, {}, {}, {0.0}, start.price};
  grow(point.y, program.n_terms(), pacer);
  grow(point.multiplier, program.n_rows(), pacer);
  point.x.resize(count_states(problem));
  point.price.resize(problem.n_nodes() + problem.n_labels());
  if (start.empty()) return point;
  load_pair_rows(program, start, point, pacer);
  load_triple_rows(program, start, point, pacer);
  load_shares(program, start.shares[0], 0, program.n_node_terms, point, pacer);
  load_shares(program, start.shares[1], program.n_node_terms, program.n_pair_terms, point, pacer);
  load_triple_shares(program, start, point, pacer);
  for (const Block& block : program.blocks.list) {
    point.block_multiplier.push_back(block.multiplier);
    for (std::uint32_t k = block.cuts[0]; k < block.cuts[3]; ++k) {
      point.multiplier[program.member_row[k]] += block.multiplier;
    }
  }
  for (Index row = 1; row < program.n_rows(); ++row) {
    point.multiplier[row] = std::max(point.multiplier[row], program.row_floor[row]);
  }
  if (!program.blocks.list.empty()) fill_blocks(program, kFree * start.pace.weight, point, pacer);
  return point;
}

}  // namespace dualmatch::pair_coupled
