// The pairs' relaxations and the cycle cuts as one linear program, solved epoch by epoch.
//
// In each iteration of the primal-dual method every pair takes a step, and then the cuts do. All
// have one weight, and restart together.
#pragma once

#include <vector>

#include "support/random.hpp"
#include "tasks/multi/bound/cut_rows.hpp"

namespace dualmatch::multi_bound {

class JointRelaxation {
 public:
  // There is a model for each pair, with the costs that the cuts give it. The models and the graph
  // must outlive this. `weight` is the first one; see Epoch::begin.
  JointRelaxation(const PairGraph& graph, std::vector<PairModel*> models, CycleCuts cuts,
                  double weight, std::uint64_t seed);

  // Revises the cuts, and runs an epoch. Returns the work done. The bound must be finite.
  double advance(Team& team);

  // Rules out the assignments with that choice, in place of those before, and starts anew with
  // short epochs. Only for models that take infinite costs. Returns the work done.
  double narrow(const std::vector<Choice>& choices, Team& team);

  // Of the last epoch; valid, but it may be below an earlier one.
  double bound() const { return bound_; }
  // The Lagrangian: no bound, but a guess at the program's optimum.
  double estimate() const { return estimate_; }
  // A guess at how far the bound may yet rise, from those two and their last moves.
  double promise() const;
  // Makes the next promises wait for new epochs, as after a change to the models.
  void forget() { history_.clear(); }
  int n_epochs() const { return static_cast<int>(history_.size()); }

  const std::vector<float>& x() const { return x_; }  // for each of the graph's assignments
  const CycleCuts& cuts() const { return cuts_; }
  double weight() const { return weight_; }

 private:
  void begin_epoch(Team& team);
  void iterate(int length, Team& team);
  void step_pair(std::size_t p, primal_dual::Mix mix, Deadline& deadline);
  void end_epoch(int length, Team& team);
  std::vector<double> state_costs(std::size_t p) const;
  void adapt_pace(double primal, double dual);
  double typical_shift() const;
  void add_up();
  double work_of_pairs() const;

  const PairGraph* graph_;
  std::vector<PairModel*> models_;
  CycleCuts cuts_;
  Random random_;
  std::vector<float> x_;
  double bound_ = -kInfinity;
  double estimate_ = kInfinity;
  std::vector<double> history_;  // the best bound up to each epoch
  std::vector<Choice> choices_;  // empty where all are open
  double first_weight_;
  double weight_;
  double width_;
  int iterations_ = 0;

  // The epoch at hand.
  std::vector<std::size_t> first_slot_;  // of each pair, and one past the last
  std::vector<Column> columns_;
  CutRows rows_;
  std::vector<float> extrapolations_;
  std::vector<std::vector<float>> shifts_;  // one for each thread
};

}  // namespace dualmatch::multi_bound
