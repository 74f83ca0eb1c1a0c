// The structural start: for each row, the columns whose features are nearest to its own. A k-d tree
// finds them, nearly, in a fixed number of leaves. Where there is a table of linear costs, it
// counts too, and all columns are looked at.
#pragma once

#include <optional>
#include <vector>

#include "matrix/network/features.hpp"
#include "matrix/network/shortlist.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

class Likeness {
 public:
  // The network must outlive this. May throw Expired.
  Likeness(const Network& network, Random& random, Team& team);

  const Network& network() const { return *network_; }

  // The graphs with the square roots of their entries, so that a few heavy ones do not decide
  // alone.
  const Graph& a() const { return tempered_a_ ? *tempered_a_ : network_->a(); }
  const Graph& b() const { return tempered_b_ ? *tempered_b_ : network_->b(); }

  const Features& of_row(Index row) const { return of_rows_[row]; }
  const Features& of_column(Index column) const { return of_columns_[column]; }

  // Of a real row. It is empty where the row has neither links nor linear costs.
  const Shortlist& nearest(Index row) const { return nearest_[row]; }

  // Network::own_gain, less the best that the row was seen to have.
  float own_gain(Index row, Index column) const;

 private:
  void scan_all(Index row);

  const Network* network_;
  std::optional<Graph> tempered_a_;
  std::optional<Graph> tempered_b_;
  std::vector<Features> of_rows_;
  std::vector<Features> of_columns_;
  std::vector<Shortlist> nearest_;
  std::vector<double> best_own_gains_;
};

}  // namespace dualmatch::matrix
