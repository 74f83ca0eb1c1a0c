#include "matrix/splitter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dualmatch::matrix {

const std::vector<BoundedPlacement>& Splitter::split(const Remainder& rest, const Ladder& ladder) {
  of_rows_->mark_distinct(rest.rows, seen_, tries_row_);
  of_columns_->mark_distinct(rest.columns, seen_, tries_column_);
  const auto [is_row, position] = choose(ladder);
  const std::vector<char>& tries = is_row ? tries_column_ : tries_row_;
  candidates_.clear();
  for (Index k = 0; k < static_cast<Index>(tries.size()); ++k) {
    if (tries[k] == 0) continue;
    const Index r = is_row ? position : k;
    const Index c = is_row ? k : position;
    const BoundedPlacement candidate{{rest.rows.open[r], rest.columns.open[c]},
                                     ladder.branch_bound(r, c)};
    const auto is_lower = [&candidate](const BoundedPlacement& other) {
      return other.bound < candidate.bound;
    };
    candidates_.insert(std::find_if(candidates_.begin(), candidates_.end(), is_lower), candidate);
  }
  return candidates_;
}

// The line whose branches promise the least work: few of them, with little slack left, that settle
// a large share of what the bounds only estimate.
Splitter::Line Splitter::choose(const Ladder& ladder) {
  const std::vector<double>& of_rows = ladder.first().row_couplings();
  const std::vector<double>& of_columns = ladder.first().column_couplings();
  const auto n_rows = static_cast<Index>(of_rows.size());
  const auto n_columns = static_cast<Index>(of_columns.size());
  const double rows_total = std::accumulate(of_rows.begin(), of_rows.end(), 0.0);
  const double columns_total = std::accumulate(of_columns.begin(), of_columns.end(), 0.0);
  Line best{true, 0};
  double least_load = kInfinity;
  const auto consider = [&](Line line, double load, double share) {
    load /= std::sqrt(share);
    if (load >= least_load) return;
    best = line;
    least_load = load;
  };
  slack_left_.resize(n_columns);
  column_loads_.assign(n_columns, 0.0);
  for (Index r = 0; r < n_rows; ++r) {
    ladder.write_slack_left(r, slack_left_);
    double load = 0.0;
    for (Index c = 0; c < n_columns; ++c) {
      const double left = slack_left_[c];
      const double effort = left >= 0.0 ? 0.05 + left * left : 0.0;
      load += effort * tries_column_[c];
      column_loads_[c] += effort * tries_row_[r];
    }
    if (of_rows[r] > 0.0) consider({true, r}, load, of_rows[r] / rows_total);
  }
  // Only where every column must be taken do its rows cover all cases.
  for (Index c = 0; n_rows == n_columns && c < n_columns; ++c) {
    if (of_columns[c] > 0.0) consider({false, c}, column_loads_[c], of_columns[c] / columns_total);
  }
  return best;
}

}  // namespace dualmatch::matrix
