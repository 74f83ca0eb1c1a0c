// An Engine as the library builds in it, whatever other factor types it lists.
#pragma once

#include <tuple>

#include "dualmatch/engine.hpp"

namespace dualmatch {
class EdgeFactor;
class FlowFactor;
class LabelFactor;
class TripletFactor;
}  // namespace dualmatch

namespace dualmatch::detail {

struct EngineAccess {
  template <class... Factors>
  static TypedGraph<Factors...>& graph(Engine<Factors...>& engine) {
    return engine.graph_;
  }

  // It has no members where the engine does not list the type.
  template <class F, class... Factors>
  static Family<F> family([[maybe_unused]] Engine<Factors...>& engine) {
    if constexpr (TypedGraph<Factors...>::template kLists<F>) {
      return engine.graph_.template family<F>();
    } else {
      return {};
    }
  }
};

class EngineView {
 public:
  template <class... Factors>
  EngineView(Engine<Factors...>& engine)  // NOLINT(*-explicit-*): any engine is one
      : graph_(&EngineAccess::graph(engine)),
        families_(
            EngineAccess::family<EdgeFactor>(engine), EngineAccess::family<TripletFactor>(engine),
            EngineAccess::family<LabelFactor>(engine), EngineAccess::family<FlowFactor>(engine)) {}

  FactorGraph& graph() const { return *graph_; }

  template <class F>
  Family<F> family() const {
    return std::get<Family<F>>(families_);
  }

 private:
  FactorGraph* graph_;
  std::tuple<Family<EdgeFactor>, Family<TripletFactor>, Family<LabelFactor>, Family<FlowFactor>>
      families_;
};

}  // namespace dualmatch::detail
