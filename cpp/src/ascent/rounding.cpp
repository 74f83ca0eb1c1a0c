#include "ascent/rounding.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "support/paced.hpp"

namespace dualmatch {
namespace {

constexpr int kRoundingsForAssignment = 16;

}  // namespace

Rounder::Rounder(Decomposition& decomposition, Deadline& deadline)
    : decomposition_(&decomposition), deadline_(&deadline) {}

// A layer is rounded in the sweep that reaches it last, when its nodes know most. Bare label
// factors are worth a pass only where somebody else's factors may be on them, and have no forward
// turn.
void Rounder::plan_passes() {
  const std::vector<Layer>& layers = decomposition_->layers();
  const bool bare = layers.back().edges().empty();
  passes_.resize(bare && decomposition_->graph().is_alone() ? 1 : layers.size());
  for (std::size_t k = 0; k < passes_.size(); ++k) {
    passes_[k].layer = &layers[k];
    passes_[k].direction = k == 0 || bare ? Direction::kBackward : Direction::kForward;
  }
}

double Rounder::iterate(std::vector<Index>* other_states) {
  plan_passes();
  for (Pass& pass : passes_) {
    const Orientation& side = pass.layer->side();
    pass.states.assign(decomposition_->engine().n_nodes(), -1);
    pass.label_taken.assign(side.n_labels(), 0);
    grow(pass.seen, side.problem().n_assignments(), decomposition_->graph().pacer);
    pass.seen_unassigned.resize(side.n_nodes());
  }
  const double bound = decomposition_->iterate([&](Index engine_node, Direction direction) {
    for (Pass& pass : passes_) {
      const Index node = pass.layer->node_of(engine_node);
      if (direction == pass.direction && node >= 0) decide(pass, node);
    }
    if (other_states != nullptr && direction == Direction::kBackward) decide_other(engine_node);
  });
  if (other_states != nullptr) *other_states = passes_.front().states;
  matchings_.clear();
  for (const Pass& pass : passes_) finish(pass);
  if (decomposition_->flow() >= 0 && bound < kInfinity) {
    matchings_.push_back(
        decomposition_->graph().get<FlowFactor>(decomposition_->flow()).matching());
  } else if (decomposition_->layers().size() > 1 && bound < kInfinity &&
             ++n_roundings_ % kRoundingsForAssignment == 0) {
    assign_without_edges();
  }
  return bound;
}

// Problem (6) on what the nodes and labels hold. Where the relaxation is loose, this is often
// better than (10), but it costs as much as a few iterations.
void Rounder::assign_without_edges() {
  std::vector<double> costs(decomposition_->problem().n_assignments(), 0.0);
  std::array<std::vector<double>, 2> unmatched;
  for (const Layer& layer : decomposition_->layers()) {
    for (Index node = 0; node < layer.side().n_nodes(); ++node) {
      const Span<const double> held = decomposition_->engine().costs(layer.engine_node(node));
      const Span<const Index> assignments = layer.side().assignments(node);
      for (std::size_t s = 0; s < assignments.size(); ++s) costs[assignments[s]] += held[s];
      unmatched[layer.side().inverse() ? 1 : 0].push_back(held[assignments.size()]);
      decomposition_->graph().pacer.advance(layer.work(node));
    }
  }
  assign(costs, unmatched[0], unmatched[1]);
}

void Rounder::assign(const std::vector<double>& costs, const std::vector<double>& unassigned,
                     const std::vector<double>& unused) {
  if (!linear_) linear_.emplace(decomposition_->problem());
  if (linear_->solve(costs.data(), unassigned.data(), unused.data(), *deadline_)) {
    matchings_.push_back(linear_->matching());
  }
}

void Rounder::decide(Pass& pass, Index node) {
  const Orientation& side = pass.layer->side();
  const Index engine_node = pass.layer->engine_node(node);
  const Span<const double> costs =
      decomposition_->engine().conditional_costs(engine_node, pass.direction, pass.states);
  const Span<const Index> assignments = side.assignments(node);
  const auto no_label = static_cast<Index>(assignments.size());
  Index best = no_label;
  for (Index s = no_label - 1; s >= 0; --s) {
    const bool free = pass.label_taken[side.label(assignments[s])] == 0;
    if (free && costs[s] <= costs[best] && costs[s] < kInfinity) best = s;
  }
  pass.states[engine_node] = best;
  if (best != no_label) pass.label_taken[side.label(assignments[best])] = 1;
  for (Index s = 0; s < no_label; ++s) pass.seen[assignments[s]] = costs[s];
  pass.seen_unassigned[node] = costs[no_label];
}

void Rounder::decide_other(Index engine_node) {
  if (decomposition_->owns(engine_node)) return;
  const Index state = decomposition_->engine().best_state(engine_node, Direction::kBackward,
                                                          passes_.front().states);
  for (Pass& pass : passes_) pass.states[engine_node] = state;
}

void Rounder::finish(const Pass& pass) {
  const Orientation& side = pass.layer->side();
  const Problem& problem = side.problem();
  Matching matching(problem.n_nodes(), kNoLabel);
  bool complete = true;
  for (Index node = 0; node < side.n_nodes(); ++node) {
    const Index state = pass.states[pass.layer->engine_node(node)];
    if (state >= 0 && state < side.n_states(node) - 1) {
      const Index a = side.assignments(node)[state];
      matching[problem.node(a)] = problem.label(a);
    } else {
      complete = complete && side.unassigned(node) < kInfinity;
    }
  }
  for (Index label = 0; label < side.n_labels(); ++label) {
    complete = complete && (pass.label_taken[label] != 0 || side.unused(label) < kInfinity);
  }
  if (complete) {
    matchings_.push_back(std::move(matching));
  } else {
    repair(pass);
  }
}

// The cheapest matching by the costs that the nodes saw, each measured from the state that its node
// chose. A state that a neighbour's choice forbade is dear but allowed, as that choice may change.
void Rounder::repair(const Pass& pass) {
  const Orientation& side = pass.layer->side();
  std::vector<double> costs = pass.seen;
  std::vector<double> unassigned = pass.seen_unassigned;
  double dearest = 0.0;
  for (Index node = 0; node < side.n_nodes(); ++node) {
    const Span<const Index> assignments = side.assignments(node);
    const Index state = pass.states[pass.layer->engine_node(node)];
    const bool assigned = state >= 0 && state < side.n_states(node) - 1;
    const double chosen = assigned ? costs[assignments[state]] : unassigned[node];
    const auto measure = [&](double& cost) {
      if (cost == kInfinity) return;
      cost = std::max(cost - chosen, 0.0);
      dearest = std::max(dearest, cost);
    };
    for (const Index a : assignments) measure(costs[a]);
    measure(unassigned[node]);
    decomposition_->graph().pacer.advance(assignments.size());
  }
  const double penalty = dearest > 0.0 ? 2 * dearest : 1.0;
  for (double& cost : costs) cost = std::min(cost, penalty);
  for (Index node = 0; node < side.n_nodes(); ++node) {
    const bool required = side.unassigned(node) == kInfinity;
    unassigned[node] = required ? kInfinity : std::min(unassigned[node], penalty);
  }
  std::vector<double> unused(side.n_labels(), 0.0);
  for (Index label = 0; label < side.n_labels(); ++label) {
    if (side.unused(label) == kInfinity) unused[label] = kInfinity;
  }
  if (side.inverse()) std::swap(unassigned, unused);
  assign(costs, unassigned, unused);
}

}  // namespace dualmatch
