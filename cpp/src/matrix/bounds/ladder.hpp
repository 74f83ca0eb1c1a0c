// The best of several bounds on a remainder. Gilmore and Lawler's comes first, since it is cheap
// and becomes exact. Each further one is asked only at the depths where it has been leading, by a
// good part of what was missing for a cut. A small share of the work keeps that record fresh.
#pragma once

#include <memory>
#include <vector>

#include "matrix/bounds/gilmore_lawler.hpp"

namespace dualmatch::matrix {

class Ladder {
 public:
  // The arguments must outlive this; `sorted` is from sort_products.
  Ladder(const FactoredForm& form, const std::vector<Product<double>>& sorted);

  void add(std::unique_ptr<Bound> bound);

  // The bound, certified. One above `enough` is not improved on. May throw Expired.
  double solve(const Remainder& rest, double enough, Pacer& pacer);

  // The last solve's effort, in about nanoseconds.
  double work() const { return work_; }

  // The rest describes the last solve, which must have been finite.
  const GilmoreLawler& first() const { return *first_; }

  // The certified bound where the r-th open row takes the c-th open column.
  double branch_bound(Index r, Index c) const;

  // Writes the share of the distance to `enough` that each of that row's branches has left, at
  // most. It is negative for those that are past it.
  void write_slack_left(Index r, std::vector<double>& shares) const;

 private:
  struct Showing {
    double lead = 0.0;  // as a share of the distance from the bounds before to `enough`
    int count = 0;
  };

  struct Rung {
    std::unique_ptr<Bound> bound;
    std::vector<Showing> records;  // by depth
  };

  struct Answer {
    const Bound* bound;
    double value;  // not certified
  };

  void ask(Bound& bound, const Remainder& rest, Pacer& pacer);

  const FactoredForm* form_;
  std::unique_ptr<GilmoreLawler> first_;
  std::vector<Rung> rungs_;
  std::vector<Answer> answers_;
  double best_ = -kInfinity;
  double enough_ = kInfinity;
  double work_ = 0.0;
  double trial_credit_ = 0.0;  // the work that may go to bounds that do not lead
};

}  // namespace dualmatch::matrix
