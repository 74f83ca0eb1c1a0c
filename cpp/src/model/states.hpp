// One numbering for all that a node or a label can do: the assignments come first, then "no label"
// for each node, then "unused" for each label. A matching takes one state of each node and label.
#pragma once

#include "dualmatch/problem.hpp"

namespace dualmatch {

inline Index no_label_state(const Problem& problem, Index node) {
  return problem.n_assignments() + node;
}

inline Index unused_state(const Problem& problem, Index label) {
  return problem.n_assignments() + problem.n_nodes() + label;
}

inline Index count_states(const Problem& problem) {
  return unused_state(problem, problem.n_labels());
}

// The state's node, or -1.
inline Index node_of_state(const Problem& problem, Index state) {
  if (state < problem.n_assignments()) return problem.node(state);
  return state < unused_state(problem, 0) ? state - problem.n_assignments() : -1;
}

// The state's label, or kNoLabel.
inline Index label_of_state(const Problem& problem, Index state) {
  if (state < problem.n_assignments()) return problem.label(state);
  return state < unused_state(problem, 0) ? kNoLabel : state - unused_state(problem, 0);
}

inline double cost_of_state(const Problem& problem, Index state) {
  if (state < problem.n_assignments()) return problem.unary(state);
  const Index label = label_of_state(problem, state);
  return label == kNoLabel ? problem.unassigned(state - problem.n_assignments())
                           : problem.unused(label);
}

// The state in which a node has this label, or none; kNoAssignment where it is not listed.
inline Index state_of(const Problem& problem, Index node, Index label) {
  return label == kNoLabel ? no_label_state(problem, node) : problem.find(node, label);
}

// Visits a node's assignments and then, unless it must get a label, its "no label".
template <class Visit>
void for_each_state(const Problem& problem, Index node, const Visit& visit) {
  for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a) {
    visit(a);
  }
  if (problem.unassigned(node) < kInfinity) visit(no_label_state(problem, node));
}

// The vertices are the nodes and then the labels. This is for_each_state for either.
template <class Visit>
void for_each_state_of_vertex(const Problem& problem, Index vertex, const Visit& visit) {
  const Index label = vertex - problem.n_nodes();
  if (label < 0) return for_each_state(problem, vertex, visit);
  for (const Index a : problem.assignments_of_label(label)) visit(a);
  if (problem.unused(label) < kInfinity) visit(unused_state(problem, label));
}

inline Index count_assignments_of_vertex(const Problem& problem, Index vertex) {
  const Index label = vertex - problem.n_nodes();
  return label < 0 ? problem.first_assignment(vertex + 1) - problem.first_assignment(vertex)
                   : static_cast<Index>(problem.assignments_of_label(label).size());
}

inline Index count_states_of_vertex(const Problem& problem, Index vertex) {
  const bool may_be_alone = cost_of_state(problem, problem.n_assignments() + vertex) < kInfinity;
  return count_assignments_of_vertex(problem, vertex) + (may_be_alone ? 1 : 0);
}

}  // namespace dualmatch
