// The edge factor: the pair costs of two nodes, with equal labels forbidden.
//
// Its message is the min-marginal m[s] = min over t of cost(s, t) + sent[t]. It keeps the costs as
// a full table, as the rows that have any, or cell by cell, whichever makes that fastest.
#pragma once

#include <array>
#include <vector>

#include "dualmatch/detail/built_in.hpp"
#include "dualmatch/detail/table.hpp"
#include "dualmatch/factor.hpp"

namespace dualmatch {

namespace detail {
class SparseTable;
struct StateLabels;
}  // namespace detail

class EdgeFactor : public detail::BuiltInFactor, public detail::TabulatedFactor {
 public:
  // The cost of a state of the first node together with one of the second.
  struct Cell {
    Index row;
    Index column;
    double cost;
  };

  // Each node has a state for each of its labels, which differ, and a last state "no label" that
  // has no cells. Cells that are left out cost 0. Throws InputError on a repeated label or cell.
  EdgeFactor(const std::vector<Index>& row_labels, const std::vector<Index>& column_labels,
             std::vector<Cell> cells);

  // The costs for a *cell node*, whose states are the edge's cells and which triplets can share.
  // Given that as its third node, the edge holds no costs and only ties it to the other two.
  std::vector<double> cell_costs() const;

  void min_marginal(Ports ports, Index target) const;

  // The rest is no part of the interface.
  EdgeFactor(const detail::StateLabels& rows, const detail::StateLabels& columns,
             Span<const Cell> cells, detail::FactorStore& store);
  void check(const detail::NodeSizes& nodes) const;
  detail::Table table(Index target) const { return tables_[target]; }

 private:
  void keep(const detail::StateLabels& rows, const detail::StateLabels& columns,
            Span<const Cell> cells);
  void tie_to_cells(Ports ports, Index target) const;

  // These are by receiving end. A large full table is exact only for the second.
  std::array<detail::Table, 2> tables_{};
  const detail::SparseTable* sparse_ = nullptr;
  std::array<Index, 2> sizes_{};
  std::array<const double*, 2> labels_{};
};

}  // namespace dualmatch
