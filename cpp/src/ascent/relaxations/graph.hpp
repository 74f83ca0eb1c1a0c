// The one engine on which all of the paper's relaxations run.
#pragma once

#include <cstddef>

#include "ascent/factors/edge.hpp"
#include "ascent/factors/flow.hpp"
#include "ascent/factors/label.hpp"
#include "ascent/factors/triplet.hpp"
#include "dualmatch/detail/sweeper.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

using detail::Direction;
using detail::Weights;
using MatchingEngine = detail::Sweeper<EdgeFactor, TripletFactor, LabelCoupling, FlowFactor>;

// The engine and the memory behind its factors.
struct Graph {
  explicit Graph(Deadline& deadline) : pacer(deadline), triplets{edges.kernels, pacer, {}} {
    engine.set_poll([this](std::size_t values) { pacer.advance(values); });
  }

  // Counts memory that is about to be taken. Throws LimitError where the total would not fit.
  void reserve(double more_bytes);

  Pacer pacer;
  EdgeStore edges;
  TripletStore triplets;
  MatchingEngine engine;
  double bytes = 0.0;

 private:
  double checked_bytes_ = 0.0;
};

}  // namespace dualmatch
