#include "tasks/multi/bound/reduced_pair.hpp"

#include "model/states.hpp"

namespace dualmatch::multi_bound {

std::optional<Restriction> reduce(const Problem& problem, Deadline& deadline) {
  return Restriction::make(problem, std::vector(count_states(problem), Choice::kOpen), deadline);
}

ReducedPair::ReducedPair(const ObjectPair& pair, Deadline& deadline)
    : pair_(&pair), rest_(reduce(*pair.problem, deadline)) {
  if (!rest_) return;
  number_.assign(pair.problem->n_assignments(), kNoAssignment);
  for (Index a = 0; a < problem().n_assignments(); ++a) number_[rest_->whole_assignment(a)] = a;
  survey_ = survey_costs(problem(), deadline);
}

Restriction ReducedPair::with_costs(const std::vector<double>& costs) const {
  Restriction copy = rest_.value();
  for (Index a = 0; a < problem().n_assignments(); ++a) copy.set_unary(a, costs[a]);
  return copy;
}

Assignment ReducedPair::points(Index a) const {
  return {rest_->whole_node(problem().node(a)), rest_->whole_label(problem().label(a))};
}

Index ReducedPair::find(Index first_point, Index second_point) const {
  const Index whole = pair_->problem->find(first_point, second_point);
  return whole == kNoAssignment ? kNoAssignment : number_[whole];
}

}  // namespace dualmatch::multi_bound
