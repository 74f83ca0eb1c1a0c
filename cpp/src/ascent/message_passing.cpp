#include "ascent/message_passing.hpp"

#include <algorithm>
#include <functional>

#include "ascent/relaxations/relaxation.hpp"

namespace dualmatch {

MessagePassing::MessagePassing(const Problem& problem, Deadline& deadline)
    : relaxation_(
          std::make_unique<Relaxation>(problem, Form::kOriginal, Uniqueness::kLabels, deadline)) {}

MessagePassing::~MessagePassing() = default;

double MessagePassing::iterate() { return relaxation_->iterate(); }

Index MessagePassing::n_edges() const {
  return static_cast<Index>(relaxation_->layers().front().edges().size());
}

void MessagePassing::read_edge(Index number, Edge& edge) {
  const Layer::Edge& own = relaxation_->layers().front().edges()[number];
  const Ports ports = relaxation_->engine().ports(own.factor);
  const auto read = [](const Port& port, std::vector<double>& moved) {
    moved.resize(port.size);
    std::transform(port.costs, port.costs + port.size, moved.begin(), std::negate<>());
  };
  edge.i = own.u;
  edge.j = own.v;
  read(ports[EdgeFactor::kRows], edge.moved_i);
  read(ports[EdgeFactor::kColumns], edge.moved_j);
}

}  // namespace dualmatch
