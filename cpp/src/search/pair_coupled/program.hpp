// The pair-coupled relaxation (the first level of Adams and Johnson) as a linear program.
//
// It has a variable x in [0, 1] for each state (model/states.hpp), which add up to 1 over each node
// and each label, and a variable y for each term. A row says that the y of some terms, of which a
// matching pays at most one, add up to at most the x of a state that is in all of them:
// - a node row has the state's pair terms with one other node, or its triple terms with two;
// - a label row has its pair terms with one label. It is left out where it has a single term
//   and no multiplier.
//
// Nodes with a positive cost between them form a full edge or triangle: there is a term for every
// combination of their states, and their node rows are equalities. Where that would take too much
// memory, the positive terms are left out, which keeps the bound valid. From a warm start, a full
// edge also leaves out the terms that are far from being used (sieve.hpp).
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "search/pair_coupled/warm_start.hpp"

namespace dualmatch::pair_coupled {

struct Program {
  // Row 0 stands for no row. Its multiplier is always 0.
  static constexpr Index kNoRow = 0;

  // A pair term has its two node rows and then its two label rows, a triple term three node rows.
  using TermRows = std::array<Index, 4>;

  // The start's full edges stay full. The problem must outlive the program.
  Program(const Problem& source, const WarmStart& start, Deadline& deadline);

  std::size_t n_terms() const { return term_cost.size(); }
  Index n_rows() const { return static_cast<Index>(row_state.size()); }
  bool is_label_row(Index row) const { return row_key[row].first < 0; }

  const Problem* problem;

  std::vector<Edge> full_edges;

  // The pair terms come first, grouped by the state of their lower node.
  std::size_t n_pair_terms = 0;
  std::vector<TermRows> term_rows;
  std::vector<double> term_cost;

  // The rows of pair terms come first, grouped by state.
  Index n_pair_rows = 0;
  std::vector<Index> row_state;
  std::vector<RowKey> row_key;
  std::vector<double> row_floor;  // of its multiplier; -infinity for an equality

  // Where each node's pair terms and pair rows begin, and the last node's end. Two nodes' terms
  // have no node row in common, so threads can take one each.
  std::vector<std::size_t> term_cuts;
  std::vector<std::size_t> row_cuts;
};

}  // namespace dualmatch::pair_coupled
