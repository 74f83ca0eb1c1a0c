// What stands for one pair's matchings in the joint linear program.
#pragma once

#include <cstddef>
#include <vector>

#include "search/pair_coupled/epoch.hpp"

namespace dualmatch::multi_bound {

// How an assignment takes part in an epoch.
struct Column {
  Index slot = 0;         // in the arrays of extrapolations and shifts
  float mobility = 0.0F;  // see WorkingSet; 0 where its x stays 0
  float rows = 0.0F;      // the cuts that it is in
};

// Lists have an entry for each assignment or state of the reduced pair, or for each slot.
class PairModel {
 public:
  PairModel() = default;
  virtual ~PairModel() = default;
  PairModel(const PairModel&) = delete;
  PairModel& operator=(const PairModel&) = delete;
  PairModel(PairModel&&) = delete;
  PairModel& operator=(PairModel&&) = delete;

  // An epoch is these four. Shifts count from its start, in units of the weight, and `width` is
  // about how far they will go. The first writes the columns, and returns its number of slots.
  virtual std::size_t begin_epoch(double weight, double width, Column* columns, Team& team) = 0;
  virtual void add_rows(const Column* columns) = 0;
  virtual void step(primal_dual::Mix mix, const float* shifts, float* extrapolations,
                    Deadline& deadline) = 0;
  virtual pair_coupled::Movement end_epoch(std::vector<double> state_costs, int length,
                                           Team& team) = 0;

  // Gives the states other costs between epochs.
  virtual void set_costs(std::vector<double> state_costs, Team& team) = 0;

  virtual void write_x(float* x) const = 0;
  // Under the last costs: a bound on the matchings, a guess at the model's optimum, and a matching
  // that is cheap by the model.
  virtual double bound() const = 0;
  virtual double estimate() const = 0;
  virtual Matching matching() const = 0;

  // The elements that a step visits, and all that have been visited so far.
  virtual std::size_t size() const = 0;
  virtual double work() const = 0;
};

}  // namespace dualmatch::multi_bound
