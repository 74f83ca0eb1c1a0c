#include "ascent/message_passing.hpp"

#include <algorithm>
#include <functional>
#include <optional>

#include "ascent/relaxations/decomposition.hpp"
#include "ascent/rounding.hpp"

namespace dualmatch {

struct MessagePassing::State {
  State(const Problem& problem, const CostSurvey& survey, Deadline& deadline)
      : decomposition(engine, problem, survey, {Form::kOriginal, Uniqueness::kLabels}, deadline),
        deadline(&deadline) {}

  MatchingEngine<> engine;
  Decomposition decomposition;
  Deadline* deadline;
  std::optional<Rounder> rounder;
};

MessagePassing::MessagePassing(const Problem& problem, const CostSurvey& survey, Deadline& deadline)
    : state_(std::make_unique<State>(problem, survey, deadline)) {}

MessagePassing::~MessagePassing() = default;

double MessagePassing::iterate(Incumbent* incumbent) {
  if (incumbent == nullptr) return state_->decomposition.iterate();
  std::optional<Rounder>& rounder = state_->rounder;
  if (!rounder) rounder.emplace(state_->decomposition, *state_->deadline);
  const double bound = rounder->iterate();
  for (const Matching& matching : rounder->matchings()) incumbent->offer(matching);
  return bound;
}

Index MessagePassing::n_edges() const {
  return static_cast<Index>(state_->decomposition.layers().front().edges().size());
}

void MessagePassing::read_edge(Index number, Edge& edge) {
  const Layer::Edge& own = state_->decomposition.layers().front().edges()[number];
  const Ports ports = state_->decomposition.engine().ports(own.factor);
  const auto read = [](const Port& port, std::vector<double>& moved) {
    moved.resize(port.size);
    std::transform(port.costs, port.costs + port.size, moved.begin(), std::negate<>());
  };
  edge.i = own.u;
  edge.j = own.v;
  read(ports[kRows], edge.moved_i);
  read(ports[kColumns], edge.moved_j);
}

}  // namespace dualmatch
