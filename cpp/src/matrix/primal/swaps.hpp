// Local search by swaps: two places of a permutation exchange their columns.
//
// A table holds the gradient: what row i would pay at the column of place j, with all else as it
// is. Four of its entries and one product give the cost of a swap, and a swap changes it by an
// outer product. Tabu search (Taillard 1991) also keeps the costs of all swaps, and updates them in
// O(rows columns) a step, in the pass that finds the best.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/matrix/table.hpp"
#include "matrix/primal/float_form.hpp"
#include "matrix/twins.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

// Each search takes a permutation of finite cost and returns one that is no worse, but for
// rounding. It may throw Expired as it sets up; later, when time is up, it returns the best so far.
class SwapSearch {
 public:
  // The arguments must outlive this.
  SwapSearch(const FloatForm& form, const Twins& twins);

  Permutation tabu_search(Permutation start, std::int32_t n_steps, Random& random, Team& team);

  // Swaps until no swap helps. It has no table of their costs, and so suits large problems.
  Permutation descend(Permutation start, Team& team);

  // The effort of the last search, in about nanoseconds.
  double work() const { return work_; }

 private:
  // A place's rows of the products, by place.
  struct Neighbourhood {
    std::array<float*, 2> a;
    std::array<float*, 2> b;
  };

  void reset(Permutation start, Team& team);
  void spread(Index place, const Neighbourhood& rows);
  Index best_swap(Index row, float margin);
  void write_mutual_costs(const Neighbourhood& rows);
  void price_swaps(Index place, const Neighbourhood& rows);
  void price_all_swaps(Pacer& pacer);
  void swap(Index row, Index place);
  void reprice(Index place, const Neighbourhood& rows);
  float tolerance() const;

  const FloatForm* form_;
  const Twins* twins_;
  Index n_rows_;
  Index n_columns_;
  std::size_t n_products_;
  double work_ = 0.0;

  Permutation permutation_;
  std::vector<Index> place_of_;
  std::vector<Index> column_twin_;  // by place
  Table<float> gradient_;
  Table<float> deltas_;  // of the swap of row i and a later place j
  Table<std::int32_t> barred_until_;

  Table<float> lines_;  // the storage of all that follows
  float* paid_;         // the gradient's diagonal
  float* prices_;       // of one place's swaps
  Neighbourhood first_{};
  Neighbourhood second_{};
  Neighbourhood difference_{};
  Change change_{};
};

}  // namespace dualmatch::matrix
