#include "ascent/factors/flow_message.hpp"

#include <algorithm>

namespace dualmatch {
namespace {

// The vertex of what has a fixed price: "no label", and the labels that x* leaves unused.
constexpr Index kRoot = 0;

// Each node has two vertices: itself, and its label in x*.
Index node_vertex(Index node) { return 1 + (2 * node); }
Index mate_vertex(Index node) { return 2 + (2 * node); }

// An arc costs at most twice this, and a double holds every integer up to there.
double resolution(Index n_nodes) {
  return std::min(0x1p50, static_cast<double>(FlowNetwork::kMaxPathCost) / (4.0 * n_nodes + 4.0));
}

}  // namespace

FlowMessage::FlowMessage(const Problem& problem)
    : problem_(&problem),
      resolution_(resolution(problem.n_nodes())),
      linear_(problem),
      prices_(problem.n_labels()) {}

bool FlowMessage::solve(const double* costs, const double* unassigned, const double* unused,
                        double limit, Deadline& deadline) {
  limit_ = limit;
  if (!linear_.solve(costs, unassigned, unused, deadline)) return false;
  matching_ = linear_.matching();
  Pacer pacer(deadline);
  build_network(costs, unassigned, unused, pacer);
  const std::vector<double> shifts = central_potentials(network_, deadline);
  for (Index label = 0; label < problem_->n_labels(); ++label) {
    const double shift = shifts[vertex_of_label_[label]] / resolution_ * limit;
    prices_[label] = std::min(linear_.label_price(label) + shift, unused[label]);
  }
  return true;
}

// The potentials are the changes to the linear assignment's prices, with the sign turned for nodes.
// So the arcs cost its reduced costs, and a margin is a mate's potential less its node's.
void FlowMessage::build_network(const double* costs, const double* unassigned, const double* unused,
                                Pacer& pacer) {
  const Problem& problem = *problem_;
  std::vector<FlowNetwork::Arc>& arcs = network_.arcs;
  arcs.clear();
  arcs.reserve(problem.n_assignments() + (4 * matching_.size()));
  network_.supply.assign(node_vertex(problem.n_nodes()), 0);
  vertex_of_label_.assign(problem.n_labels(), kRoot);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index label = matching_[node];
    if (label != kNoLabel) vertex_of_label_[label] = mate_vertex(node);
    const double slack = label == kNoLabel ? 0.0 : unused[label] - linear_.label_price(label);
    arcs.push_back({kRoot, mate_vertex(node), to_integer(std::min(slack, limit_))});
  }
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const double price = linear_.node_price(node);
    double to_root = matching_[node] == kNoLabel ? limit_ : unassigned[node] - price;
    for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a) {
      const Index label = problem.label(a);
      const double reduced = (costs[a] - linear_.label_price(label)) - price;
      if (vertex_of_label_[label] == kRoot) {
        to_root = std::min(to_root, reduced);
      } else if (label != matching_[node] && reduced < 2 * limit_) {
        arcs.push_back({node_vertex(node), vertex_of_label_[label], to_integer(reduced)});
      }
    }
    arcs.push_back({node_vertex(node), kRoot, to_integer(std::min(to_root, limit_))});
    arcs.push_back({mate_vertex(node), node_vertex(node), 0});
    if (matching_[node] == kNoLabel) arcs.push_back({mate_vertex(node), kRoot, 0});
    network_.supply[node_vertex(node)] = 1;
    network_.supply[mate_vertex(node)] = -1;
    pacer.advance(1 + problem.first_assignment(node + 1) - problem.first_assignment(node));
  }
}

// Rounding down only tightens a constraint, so the message stays admissible.
std::int64_t FlowMessage::to_integer(double reduced_cost) const {
  return static_cast<std::int64_t>(std::max(reduced_cost, 0.0) / limit_ * resolution_);
}

}  // namespace dualmatch
