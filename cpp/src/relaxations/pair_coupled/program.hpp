// The pair-coupled relaxation (the first level of Adams and Johnson) as a linear program.
//
// It has a variable x in [0, 1] for each state (model/states.hpp), which add up to 1 over each node
// and each label, and a variable y for each term. A row says that the y of some terms, of which a
// matching pays at most one, add up to at most the x of a state that is in all of them:
// - a node row has the state's pair terms with one other node, or its triple terms with two;
// - a label row has its pair terms with one label. It is left out where it has a single term.
//
// Nodes with a positive cost between them form a full edge or triangle: there is a term for every
// combination of their states, and their node rows are equalities. Where that would take too much
// memory, the positive terms are left out, which keeps the bound valid.
#pragma once

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "dualmatch/problem.hpp"
#include "model/deadline.hpp"

namespace dualmatch::pair_coupled {

// Two nodes, the lower first.
using Edge = std::pair<Index, Index>;

// What a row sums over: {node, -1}, {-1, label} or {node, later node}.
using RowKey = std::pair<Index, Index>;

// The position of a pair row's node or label in a list of the nodes and then the labels.
inline Index vertex_of(const Problem& problem, const RowKey& key) {
  return key.first >= 0 ? key.first : problem.n_nodes() + key.second;
}

// The number of terms that an edge has at most when it is full.
double count_cells(const Problem& problem, const Edge& edge);

// The given edges and those with a positive cost, as far as memory allows, in ascending order.
std::vector<Edge> choose_full_edges(const Problem& problem, std::vector<Edge> edges,
                                    Deadline& deadline);

struct Program {
  // Row 0 stands for no row. Its multiplier is always 0.
  static constexpr Index kNoRow = 0;

  // A pair term has its two node rows and then its two label rows, a triple term three node rows.
  using TermRows = std::array<Index, 4>;

  // `keep_full` lists edges that are to be full whatever their costs, in ascending order. The
  // problem must outlive the program.
  Program(const Problem& source, const std::vector<Edge>& keep_full, bool label_rows,
          Deadline& deadline);

  std::size_t n_terms() const { return term_cost.size(); }
  Index n_rows() const { return static_cast<Index>(row_state.size()); }
  bool is_label_row(Index row) const { return row_key[row].first < 0; }

  const Problem* problem;
  bool has_label_rows;
  std::vector<Edge> full_edges;

  // The pair terms come first, grouped by the state of their lower node.
  std::size_t n_pair_terms = 0;
  std::vector<TermRows> term_rows;
  std::vector<double> term_cost;

  // The rows of pair terms come first, grouped by state.
  Index n_pair_rows = 0;
  std::vector<Index> row_state;
  std::vector<RowKey> row_key;
  std::vector<char> row_is_equality;
};

}  // namespace dualmatch::pair_coupled
