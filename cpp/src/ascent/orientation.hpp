// A problem seen from its nodes, or from its labels as in the inverse problem (3).
//
// Either way a "node" is a vertex of this side and a "label" one of the other. A node's states are
// its assignments, ascending, and then "no label".
#pragma once

#include <vector>

#include "dualmatch/problem.hpp"
#include "support/paced.hpp"

namespace dualmatch {

class Orientation {
 public:
  // The problem must outlive this.
  Orientation(const Problem& problem, bool inverse, Pacer& pacer)
      : problem_(&problem), inverse_(inverse), start_(1, 0) {
    grow(states_, problem.n_assignments(), pacer);
    assignments_.reserve(problem.n_assignments());
    for (Index node = 0; node < (inverse ? problem.n_labels() : problem.n_nodes()); ++node) {
      if (inverse) {
        for (const Index a : problem.assignments_of_label(node)) append(a);
      } else {
        const Index end = problem.first_assignment(node + 1);
        for (Index a = problem.first_assignment(node); a < end; ++a) append(a);
      }
      start_.push_back(static_cast<Index>(assignments_.size()));
      pacer.advance(n_states(node));
    }
  }

  const Problem& problem() const { return *problem_; }
  bool inverse() const { return inverse_; }
  Index n_nodes() const { return static_cast<Index>(start_.size()) - 1; }
  Index n_labels() const { return inverse_ ? problem_->n_nodes() : problem_->n_labels(); }
  Index n_states(Index node) const { return start_[node + 1] - start_[node] + 1; }

  Span<const Index> assignments(Index node) const {
    return {assignments_.data() + start_[node], static_cast<std::size_t>(n_states(node) - 1)};
  }

  Index node(Index a) const { return inverse_ ? problem_->label(a) : problem_->node(a); }
  Index label(Index a) const { return inverse_ ? problem_->node(a) : problem_->label(a); }
  Index state(Index a) const { return states_[a]; }

  double unassigned(Index node) const {
    return inverse_ ? problem_->unused(node) : problem_->unassigned(node);
  }
  double unused(Index label) const {
    return inverse_ ? problem_->unassigned(label) : problem_->unused(label);
  }

 private:
  void append(Index a) {
    states_[a] = static_cast<Index>(assignments_.size()) - start_.back();
    assignments_.push_back(a);
  }

  const Problem* problem_;
  bool inverse_;
  std::vector<Index> start_;
  std::vector<Index> assignments_;
  std::vector<Index> states_;
};

}  // namespace dualmatch
