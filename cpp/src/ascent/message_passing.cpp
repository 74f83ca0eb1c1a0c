#include "ascent/message_passing.hpp"

#include <algorithm>
#include <functional>

#include "ascent/relaxations/decomposition.hpp"

namespace dualmatch {

struct MessagePassing::State {
  State(const Problem& problem, Deadline& deadline)
      : decomposition(engine, problem, survey_costs(problem, deadline),
                      {Form::kOriginal, Uniqueness::kLabels}, deadline) {}

  MatchingEngine<> engine;
  Decomposition decomposition;
};

MessagePassing::MessagePassing(const Problem& problem, Deadline& deadline)
    : state_(std::make_unique<State>(problem, deadline)) {}

MessagePassing::~MessagePassing() = default;

double MessagePassing::iterate() { return state_->decomposition.iterate(); }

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
