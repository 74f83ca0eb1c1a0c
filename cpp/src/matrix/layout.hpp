// Turns the matchings of a problem in factored form into permutations.
//
// The rows are what is not fixed of the smaller side, and the columns that of the larger. A row
// that stays unmatched takes one of the spare columns at the end. The columns that no row takes
// fill the permutation's remaining places, at no cost; where they differ in cost, those places are
// rows too.
#pragma once

#include <optional>
#include <vector>

#include "dualmatch/matrix_problem.hpp"
#include "linear/permutation.hpp"
#include "model/bans.hpp"

namespace dualmatch::matrix {

class Layout {
 public:
  // The nodes or the labels.
  struct Axis {
    const SquareMatrix* matrix;
    std::vector<double> unmatched_costs;
    std::vector<Index> open;   // ascending
    std::vector<Index> fixed;  // in the same order on both sides

    Index n_open() const { return static_cast<Index>(open.size()); }
    double unmatched_cost(Index k) const { return unmatched_costs[open[k]]; }
  };

  // Returns nothing where `fixed` repeats a node or a label or is forbidden, or too many must be
  // matched. The problem must outlive the layout.
  static std::optional<Layout> make(const MatrixProblem& problem,
                                    const std::vector<Assignment>& fixed,
                                    const std::vector<Assignment>& forbidden = {});

  const MatrixProblem& problem() const { return *problem_; }
  const Axis& rows() const { return rows_; }
  const Axis& columns() const { return columns_; }
  Index n_rows() const { return n_rows_; }
  Index n_columns() const { return n_columns_; }

  // The entry of `linear` for a member of the rows' side and one of the columns' side; infinite
  // where the pair is forbidden.
  double linear(Index of_rows, Index of_columns) const {
    const Index node = swapped_ ? of_columns : of_rows;
    const Index label = swapped_ ? of_rows : of_columns;
    return !bans_.empty() && bans_.has(node, label) ? kInfinity : problem_->linear(node, label);
  }
  const Bans& bans() const { return bans_; }

  // A permutation that keeps every rule, unless `linear` or many bans forbid it.
  Permutation first_permutation() const;

  // Fills the remaining places with the columns that the first do not have.
  Permutation complete(Permutation first_places) const;

  Matching lift(const Permutation& permutation) const;

  // The matching must keep every rule, and what is fixed.
  Permutation project(const Matching& matching) const;

 private:
  Layout() = default;
  void avoid_bans(Permutation& first_places) const;

  const MatrixProblem* problem_ = nullptr;
  Bans bans_;
  Axis rows_{};
  Axis columns_{};
  bool swapped_ = false;  // whether the rows are labels
  Index n_rows_ = 0;
  Index n_columns_ = 0;
};

}  // namespace dualmatch::matrix
