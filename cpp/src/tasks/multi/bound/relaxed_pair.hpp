// A pair as its pair-coupled relaxation, whose certificate gives a bound after every epoch.
#pragma once

#include <memory>
#include <vector>

#include "search/pair_coupled/lp_solver.hpp"
#include "tasks/multi/bound/pair_model.hpp"
#include "tasks/multi/bound/reduced_pair.hpp"

namespace dualmatch::multi_bound {

class RelaxedPair final : public PairModel {
 public:
  // Runs a few epochs of its own. The pair must outlive this.
  RelaxedPair(const ReducedPair& pair, Team& team);

  std::size_t begin_epoch(double weight, double width, Column* columns, Team& team) override;
  void add_rows(const Column* columns) override;
  void step(primal_dual::Mix mix, const float* shifts, float* extrapolations,
            Deadline& deadline) override;
  pair_coupled::Movement end_epoch(std::vector<double> state_costs, int length,
                                   Team& team) override;
  // Infinity rules a state out.
  void set_costs(std::vector<double> state_costs, Team& team) override;

  void write_x(float* x) const override;
  double bound() const override { return solver_.certificate().bound(); }
  double estimate() const override { return solver_.estimate(); }
  Matching matching() const override { return solver_.certificate().linear().matching(); }
  std::size_t size() const override { return epoch_ != nullptr ? epoch_->size() : 0; }
  double work() const override { return solver_.work(); }

  pair_coupled::LpSolver& solver() { return solver_; }
  const pair_coupled::LpSolver& solver() const { return solver_; }

 private:
  Index n_assignments() const { return solver_.program().problem->n_assignments(); }

  pair_coupled::LpSolver solver_;
  pair_coupled::Epoch* epoch_ = nullptr;  // the solver's
};

using RelaxedPairs = std::vector<std::unique_ptr<RelaxedPair>>;

}  // namespace dualmatch::multi_bound
