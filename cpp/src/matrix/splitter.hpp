// Splits a remainder: one row takes each column in turn, or one column each row.
#pragma once

#include <vector>

#include "matrix/bounds/ladder.hpp"
#include "matrix/symmetries.hpp"

namespace dualmatch::matrix {

struct BoundedPlacement {
  Placement placement;
  double bound;  // certified
};

class Splitter {
 public:
  // The arguments must outlive this.
  Splitter(const Symmetries& of_rows, const Symmetries& of_columns)
      : of_rows_(&of_rows), of_columns_(&of_columns) {}

  // Placements of which a best permutation has one, with the highest bound first. The remainder has
  // an open row, and is what the ladder solved last. They last until the next call.
  const std::vector<BoundedPlacement>& split(const Remainder& rest, const Ladder& ladder);

 private:
  // A row or a column, by its position among the open ones.
  struct Line {
    bool is_row;
    Index position;
  };

  Line choose(const Ladder& ladder);

  const Symmetries* of_rows_;
  const Symmetries* of_columns_;
  std::vector<char> tries_row_;  // whether no other open row stands for it
  std::vector<char> tries_column_;
  std::vector<char> seen_;
  std::vector<double> slack_left_;
  std::vector<double> column_loads_;
  std::vector<BoundedPlacement> candidates_;
};

}  // namespace dualmatch::matrix
