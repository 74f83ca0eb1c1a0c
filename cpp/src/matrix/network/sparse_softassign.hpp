// Graduated assignment with a few columns for each row, drawn anew at every step.
//
// A column's score is the agreement A X B, less a share of the links that would find no partner on
// either side, less the distance of the features. From step to step the links count for more and
// the features for less. A step takes time in proportion to the links of the rows that may move,
// without those that are settled: sure of a column that keeps most of their links.
#pragma once

#include <cstdint>
#include <vector>

#include "matrix/network/agreement.hpp"
#include "matrix/network/beliefs.hpp"
#include "matrix/network/likeness.hpp"

namespace dualmatch::matrix {

class SparseSoftassign {
 public:
  struct Plan {
    int n_steps;
    float mismatch;    // what a link without a partner costs, as a share of what a pair gains
    float least_mass;  // see Agreement; more is faster, and less sees fainter likenesses
    float noise;       // the most that chance takes off a score, the same in all steps
  };

  // `pinned` has a column for each place that is not to move, and -1 for the others. The likeness
  // and the team must outlive this. May throw Expired, as may all else.
  SparseSoftassign(const Likeness& likeness, Permutation pinned, const Plan& plan, Random& random,
                   Team& team);

  void step();

  // Some steps are added to the plan's while the settled rows are still spreading.
  bool is_done() const;

  // The permutation nearest to the beliefs. `feasible` is any of finite cost.
  Permutation round(const Permutation& feasible) const;

  // The rows that may move.
  const std::vector<Index>& rows() const { return rows_; }

  // The effort so far of all threads, in about nanoseconds.
  double work() const { return work_; }

 private:
  struct Choice {
    Shortlist scores;
    bool is_supported = false;  // whether the first column keeps many links, and most of the row's
    std::size_t effort = 0;
  };

  // What a row needs to know of a column, in one place.
  struct Column {
    Features features{};
    float penalty = 0.0F;     // for its links
    float bias = -HUGE_VALF;  // minus that and the price
  };

  void weigh_columns(Pacer& pacer);
  void choose_for(Span<const Index> rows, Pacer& pacer);
  Choice choose(Index row, Agreement& agreement) const;
  float feature_score(Index row, Index column) const;
  float own_score(Index row, Index column) const;

  const Likeness* likeness_;
  Team* team_;
  Plan plan_;
  std::uint64_t seed_;
  Permutation pinned_;
  std::vector<Index> rows_;
  std::vector<Index> open_columns_;
  std::vector<char> is_supported_;
  Beliefs beliefs_;
  std::vector<Agreement> agreements_;  // one for each thread
  int n_steps_ = 0;
  std::size_t n_settled_ = 0;
  bool is_spreading_ = false;
  double work_ = 0.0;

  // Of this step.
  float sharpness_;
  float distance_weight_;
  std::vector<float> masses_;  // of each column
  std::vector<Column> columns_;
};

}  // namespace dualmatch::matrix
