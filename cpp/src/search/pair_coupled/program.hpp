// The pair-coupled relaxation (the first level of Adams and Johnson) as a linear program.
//
// It has a variable x in [0, 1] for each state (model/states.hpp), which add up to 1 over each node
// and each label, and a variable y for each term. A row says that the y of some terms, of which a
// matching pays at most one, add up to at most the x of a state that is in all of them: its pair
// terms with one other node or label, or its triple terms with two nodes.
//
// Rewards are always there. A positive term may be left out, which keeps the bound valid. It is
// there where its ends are members of a block (blocks.hpp), or where their nodes or their labels
// form a full edge. That has a term for every pair of their states, and its rows are equalities.
// From a warm start, a full edge leaves out the terms that are far from being used (sieve.hpp).
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "search/pair_coupled/warm_start.hpp"

namespace dualmatch::pair_coupled {

// A term has a row of its own for each end, which pays for it in the certificate. They are its node
// rows, unless only a full edge of labels has brought it. A pair term's other two rows couple it to
// other edges; such a row is left out where it would have a single term and no multiplier.
enum class Role : std::uint8_t { kOwning, kCoupling, kBoth };

struct Program {
  // Row 0 stands for no row. Its multiplier is always 0.
  static constexpr Index kNoRow = 0;
  // Its own rows come first.
  using TermRows = std::array<Index, 4>;

  // It has the start's blocks and full edges; a cold start gets full edges where the positive
  // costs are dense. The problem must outlive the program.
  Program(const Problem& source, const WarmStart& start, Deadline& deadline);

  // For another start, in the same memory.
  void rebuild(const WarmStart& start, Deadline& deadline);

  std::size_t n_terms() const { return term_cost.size(); }
  Index n_rows() const { return static_cast<Index>(row_state.size()); }
  bool has_label_terms() const { return n_node_terms < n_pair_terms; }
  // Whether all that is left is a linear assignment problem.
  bool is_linear() const { return term_cost.empty() && blocks.list.empty(); }

  // A term is in the block in which all its ends are members.
  Index block_of_term(std::size_t term) const {
    const auto [p, q, r, s] = term_rows[term];
    return std::min({row_block[p], row_block[q], row_block[term < n_pair_terms ? q : r]});
  }

  Index add_row(Index state, RowKey key, double floor, Pacer& pacer) {
    if (row_state.size() == row_state.capacity()) make_room_for_rows(pacer);
    row_state.push_back(state);
    row_key.push_back(key);
    row_floor.push_back(floor);
    row_role.push_back(Role::kOwning);
    return n_rows() - 1;
  }

  const Problem* problem;
  std::vector<Edge> full_edges;
  // They are numbered from 1, and 0 stands for none. Their multipliers are those of the start.
  Blocks blocks;
  std::vector<Index> member_row;  // each member's node row
  bool has_sparse_costs = false;  // positive ones outside the full edges

  // First the pair terms that node rows own, grouped by the state of their lower node; then those
  // of label rows, by the state of their lower label; then the triple terms.
  std::size_t n_node_terms = 0;
  std::size_t n_pair_terms = 0;
  std::vector<TermRows> term_rows;
  std::vector<double> term_cost;

  // The rows of pair terms come first, grouped by state.
  Index n_pair_rows = 0;
  std::vector<Index> row_state;
  std::vector<RowKey> row_key;
  std::vector<double> row_floor;  // of its multiplier; -infinity for an equality
  std::vector<Role> row_role;
  std::vector<Index> row_block;  // that of a member's node row; empty where there are no blocks

  // Where each node's or label's pair terms and pair rows begin, and the last ones end. The terms
  // between different cuts own no row in common, so threads can take them apart.
  std::vector<std::size_t> term_cuts;
  std::vector<std::size_t> row_cuts;

 private:
  void make_room_for_rows(Pacer& pacer);
};

}  // namespace dualmatch::pair_coupled
