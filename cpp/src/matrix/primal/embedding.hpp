// Looks for a permutation in which every entry of a meets the entry of b that suits it best, and
// every row has its least linear cost. For graphs without weights that is a copy of the one in the
// other, which local search misses where near misses abound.
//
// It backtracks over bit sets of the columns that each row may still take, most constrained row
// first, with forward checking and restarts. A step costs about (neighbours) times (columns / 64).
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "matrix/form.hpp"
#include "support/deadline.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {

class Embedding {
 public:
  // The form must outlive this. May throw Expired, as may all else.
  Embedding(const FactoredForm& form, std::uint64_t seed, Deadline& deadline);

  // Goes on for about `work` nanoseconds, or until it has the permutation or knows that there is
  // none. For most problems that is plain at once.
  std::optional<Permutation> advance(double work, Deadline& deadline);

  double work() const { return work_; }

 private:
  using Word = std::uint64_t;
  using Bits = std::vector<Word>;

  // The entries of one sign in one product, and the columns that suit them.
  struct Demand {
    SparseRows<double> entries;
    std::vector<Bits> suitable;  // for each column
  };

  struct Choice {
    Index row;
    std::vector<Index> untried;
    std::size_t n_saved;
  };

  struct Saved {
    Index row;
    Index size;
  };

  void add_demand(const Product<double>& product, double sign, Pacer& pacer);
  void narrow_domains(Pacer& pacer);
  void choose_row();
  bool place(Index row, Index column);
  void undo(const Choice& choice);

  const FactoredForm* form_;
  Random random_;
  std::size_t n_words_;
  bool is_over_ = false;
  std::vector<Demand> demands_;
  std::vector<Bits> domains_;
  std::vector<Index> sizes_;     // of the domains, when they last shrank
  std::vector<double> urgency_;  // a row's entries, and more for each dead end at it
  std::vector<Index> column_of_;
  Bits free_;
  std::vector<Choice> choices_;
  std::vector<Saved> saved_;
  Bits saved_domains_;
  double work_ = 0.0;
  double next_restart_ = 0.0;
};

}  // namespace dualmatch::matrix
