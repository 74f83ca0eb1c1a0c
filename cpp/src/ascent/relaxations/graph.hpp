// A decomposition's hold on its engine: the store behind its factors, and the count of its memory.
#pragma once

#include <utility>
#include <vector>

#include "ascent/factors/edge_tables.hpp"
#include "ascent/factors/store.hpp"
#include "dualmatch/detail/engine_view.hpp"
#include "dualmatch/factors/triplet.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

using detail::EngineView;
using detail::Weights;

class Graph {
 public:
  Graph(const EngineView& view, Deadline& deadline)
      : store(deadline), engine(view.graph()), view_(view) {}

  Index add_node(const std::vector<double>& costs, Index before = detail::FactorGraph::kLast) {
    ++n_members_;
    return engine.add_node(costs, before);
  }

  template <class F>
  Index add_factor(F factor, const std::vector<Index>& nodes) {
    ++n_members_;
    return engine.add_factor(view_.family<F>(), std::move(factor), nodes);
  }

  // The factor of that number, which must be an F.
  template <class F>
  F& get(Index factor) const {
    return engine.get(view_.family<F>(), factor);
  }

  // Whether the engine holds nothing but what was added here.
  bool is_alone() const { return n_members_ == engine.n_nodes() + engine.n_factors(); }

  // Counts memory that is about to be taken. Throws LimitError where the total would not fit.
  void reserve(double more_bytes);

  FactorStore store;
  Pacer& pacer = store.pacer;
  detail::FactorGraph& engine;
  double bytes = 0.0;

 private:
  EngineView view_;
  Index n_members_ = 0;
  double checked_bytes_ = 0.0;
};

// An estimate of the memory for a triplet's three messages and its terms.
double triplet_bytes(TripletFactor::States sizes, std::size_t n_terms);

}  // namespace dualmatch
