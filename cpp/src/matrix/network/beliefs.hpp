// A soft matching in which each row is shared among a few columns, and may also stay unmatched.
// Belief propagation on the rule that a column has one row at most takes the place of Sinkhorn's
// scaling (Bayati, Shah and Sharma, 2008). It is sharper, and needs no full matching to exist.
#pragma once

#include <array>
#include <vector>

#include "linear/permutation.hpp"
#include "matrix/network/shortlist.hpp"
#include "support/deadline.hpp"

namespace dualmatch::matrix {

class Beliefs {
 public:
  struct Share {
    Index column = -1;  // the shares of a row end at the first -1
    float mass = 0.0F;
  };
  using Shares = std::array<Share, kCandidates>;

  // `pinned` has a column for each row that is not to move, and -1 for the others.
  explicit Beliefs(const Permutation& pinned);

  const Shares& shares(Index row) const { return rows_[row].shares; }

  // What the rows' claims take off the score of a column; infinite where it is pinned.
  float price(Index column) const;

  // The same without the claim of the row whose k-th column it is.
  float price_for(Index row, std::size_t k) const;

  // Gives the row new columns. A key is the logarithm of a weight, beside 0 for staying unmatched.
  void assign(Index row, const Shortlist& scores);

  // Updates the claims and shares of these rows, one after another. May throw Expired.
  void balance(const std::vector<Index>& rows, Pacer& pacer);

  // Gives these rows their columns in `partial`, the largest shares first, as far as that goes.
  void round(const std::vector<Index>& rows, Permutation& partial, Pacer& pacer) const;

 private:
  struct alignas(64) Row {
    Shares shares;
  };

  struct Claims {
    std::array<float, kCandidates> weight;
    std::array<float, kCandidates> claim;
    float unmatched_weight;
  };

  void update(Index row);

  std::vector<Row> rows_;
  std::vector<Claims> claims_;
  std::vector<double> totals_;  // 1 and the claims, for each column
};

}  // namespace dualmatch::matrix
