// Rounding by equation (10), interleaved with a sweep: each node takes its best free label, given
// the choices of the nodes before it. It costs a row or a min-marginal for each edge.
//
// Where that leaves a node or a label unmatched that must not be, augmenting paths repair it.
// Now and then a linear assignment on the reparametrised unary costs gives a second matching. A
// flow factor adds its own cheapest matching, which costs nothing more.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "ascent/relaxations/decomposition.hpp"
#include "linear/sparse_assignment.hpp"

namespace dualmatch {

class Rounder {
 public:
  // Both must outlive this.
  Rounder(Decomposition& decomposition, Deadline& deadline);

  // Runs an iteration, rounds during it, and returns its bound. `other_states`, where given, gets
  // an entry for each node of the engine: a state for those that the decomposition did not build.
  double iterate(std::vector<Index>* other_states = nullptr);

  // What the last iteration found. A matching may still take a forbidden pair or triple.
  const std::vector<Matching>& matchings() const { return matchings_; }

 private:
  // The rounding of one layer in one sweep.
  struct Pass {
    const Layer* layer;
    Direction direction;
    std::vector<Index> states;  // by node of the engine
    std::vector<char> label_taken;
    std::vector<double> seen;  // by assignment: its cost at its node's turn
    std::vector<double> seen_unassigned;
  };

  void plan_passes();
  void decide(Pass& pass, Index node);
  void decide_other(Index engine_node);
  void finish(const Pass& pass);
  void repair(const Pass& pass);
  void assign_without_edges();
  void assign(const std::vector<double>& costs, const std::vector<double>& unassigned,
              const std::vector<double>& unused);

  Decomposition* decomposition_;
  Deadline* deadline_;
  std::int64_t n_roundings_ = 0;
  std::vector<Pass> passes_;
  std::optional<LinearAssignment> linear_;
  std::vector<Matching> matchings_;
};

}  // namespace dualmatch
