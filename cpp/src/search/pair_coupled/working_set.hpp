// The part of the pair-coupled program on which an epoch works.
//
// A state sleeps if its x is 0 and its reduced cost is high. A term takes part if it is in use or
// its reduced cost is low, and none of its ends sleeps. Afterwards a sleeper's rows pay for
// whatever its terms have lost, which in time wakes it.
#pragma once

#include <cstdint>
#include <vector>

#include "search/pair_coupled/certificate.hpp"
#include "support/team.hpp"

namespace dualmatch::pair_coupled {

class WorkingSet {
 public:
  // The program must outlive this.
  explicit WorkingSet(const Program& program) : program_(&program) {}

  // The certificate must be that of the point, which this leaves with a bound no lower. `weight`
  // is the cost that balances a primal step of 1, and a term's reduced cost is low below `width`.
  void choose(Point& point, const Certificate& certificate, double weight, double width,
              Team& team);
  // After the point has moved.
  void mend_sleepers(Point& point, Pacer& pacer) const;

  // By their numbers in the program, ascending. Every other y is 0 after the epoch.
  std::vector<std::uint32_t> terms;
  std::vector<Index> rows;

  // A variable's step is its mobility over its number of rows, and a row's step is 1 over the sum
  // of its variables' mobilities. Any positive mobilities converge; idle variables get little.
  std::vector<float> term_mobility;   // for each of `terms`
  std::vector<float> state_mobility;  // 0 for a sleeper
  std::vector<float> row_mobility;    // both the sum over their terms, by their numbers
  std::vector<float> block_mobility;
  std::vector<double> state_cost;  // in the Lagrangian

 private:
  void choose_terms(const Point& point, const Certificate& certificate, double weight, double width,
                    Team& team);
  void choose_rows(const Point& point, Team& team);
  void lower_idle_rows(Point& point, const Certificate& certificate, double width, Team& team);

  const Program* program_;
  std::vector<std::uint32_t> dormant_;  // the terms that only a sleeper keeps out
  std::vector<std::uint8_t> n_terms_;   // for each row: 0, 1, or 2 for more
  std::vector<Index> idle_rows_;
};

}  // namespace dualmatch::pair_coupled
