// What is left to decide once some rows have their columns.
#pragma once

#include <vector>

#include "matrix/form.hpp"
#include "support/sum.hpp"

namespace dualmatch::matrix {

// Below a linear cost by more than the few additions that it goes through can add to it.
inline double with_margin(double cost) { return cost * (cost > 0.0 ? 1 - 0x1p-50 : 1 + 0x1p-50); }

struct Placement {
  Index row;
  Index column;
};

struct PartialPermutation {
  // Adds one more placement.
  void place(const FactoredForm& form, Placement next);

  std::vector<Placement> placed;
  Sum cost;  // the form's offset, and what these pay among themselves
};

// The rows, or the columns.
struct Lines {
  Index n_open() const { return static_cast<Index>(open.size()); }

  std::vector<Index> open;      // ascending
  std::vector<Index> placed;    // in the order of the partial permutation
  std::vector<Index> position;  // of each line in `open`, or -1
  std::vector<Index> depth;     // of each line in the partial permutation, or -1
};

struct Remainder {
  Remainder() = default;

  // The whole of a form.
  explicit Remainder(const FactoredForm& form);

  // Brings the rows and the columns up to date with `partial`.
  void list_lines(const FactoredForm& form);

  Index depth() const { return static_cast<Index>(partial.placed.size()); }

  PartialPermutation partial;
  Lines rows;
  Lines columns;
  std::vector<Placement> barred;  // by their positions among the open lines
};

}  // namespace dualmatch::matrix
