#include "tasks/multi/bound/relaxed_pair.hpp"

#include <algorithm>
#include <utility>

namespace dualmatch::multi_bound {

RelaxedPair::RelaxedPair(const ReducedPair& pair, Team& team)
    : solver_(pair.problem(), {}, pair.survey(), team) {
  constexpr int kOwnEpochs = 2;
  for (int epoch = 0; epoch < kOwnEpochs; ++epoch) solver_.advance(team);
}

std::size_t RelaxedPair::begin_epoch(double weight, double width, Column* columns, Team& team) {
  solver_.rebuild(team);
  epoch_ = &solver_.begin_epoch(weight, width, team);
  epoch_->prepare_steps();
  for (Index a = 0; a < n_assignments(); ++a) columns[a] = {epoch_->place(a), epoch_->mobility(a)};
  return epoch_->n_places();
}

void RelaxedPair::add_rows(const Column* columns) {
  for (Index a = 0; a < n_assignments(); ++a) {
    if (columns[a].rows > 0.0F) epoch_->add_rows(a, columns[a].rows);
  }
}

void RelaxedPair::step(primal_dual::Mix mix, const float* shifts, float* extrapolations,
                       Deadline& deadline) {
  const std::size_t n_slots = epoch_->n_places();
  float* const pulls = epoch_->pulls();
  for (std::size_t slot = 0; slot < n_slots; ++slot) pulls[slot] -= shifts[slot];
  epoch_->step(mix, deadline);
  std::copy_n(epoch_->extrapolations(), n_slots, extrapolations);
}

pair_coupled::Movement RelaxedPair::end_epoch(std::vector<double> state_costs, int length,
                                              Team& team) {
  solver_.replace_state_costs(std::move(state_costs));
  return solver_.end_epoch(length, team);
}

void RelaxedPair::set_costs(std::vector<double> state_costs, Team& team) {
  solver_.replace_state_costs(std::move(state_costs));
  solver_.certify(team);
}

void RelaxedPair::write_x(float* x) const {
  std::copy_n(solver_.point().x.begin(), n_assignments(), x);
}

}  // namespace dualmatch::multi_bound
