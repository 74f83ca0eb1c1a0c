// Cutting planes for all of (R1) to (R5): triplet factors with no cost of their own, on the
// triangles and the triangulated longer cycles that promise to raise the bound most.
#pragma once

#include <cstddef>
#include <vector>

#include "ascent/relaxations/decomposition.hpp"
#include "ascent/tightening/cycles.hpp"

namespace dualmatch {

class Tightening {
 public:
  // The decomposition must outlive this.
  explicit Tightening(Decomposition& decomposition);

  // Evens out the costs, drops the triplets that no longer help, and adds the most promising new
  // ones. A change of the bound up to `negligible` counts as none. Where the bound is `stuck` and
  // no cycle is sure to raise it, any triangles are tried, as they may break ties. Returns whether
  // it added any.
  bool tighten(double negligible, bool stuck);

 private:
  struct Candidate {
    Layer* layer;
    Cycle cycle;
  };

  struct Added {
    Layer* layer;
    Layer::Triple nodes;
    unsigned round;
  };

  std::vector<Candidate> search(double least_gain, std::size_t count);
  void drop_idle_triplets(double negligible);
  void triangulate(const Candidate& candidate);

  Decomposition* decomposition_;
  std::vector<Index> cursors_;  // by layer, for find_triangles
  std::vector<Added> added_;
  unsigned round_ = 0;
  double most_bytes_ = 0.0;
};

}  // namespace dualmatch
