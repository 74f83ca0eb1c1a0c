// The paper's factor graphs in an engine of your own, so that you can add to them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dualmatch/detail/engine_view.hpp"
#include "dualmatch/engine.hpp"
#include "dualmatch/factors/edge.hpp"
#include "dualmatch/factors/flow.hpp"
#include "dualmatch/factors/label.hpp"
#include "dualmatch/factors/triplet.hpp"
#include "dualmatch/problem.hpp"

namespace dualmatch {

// An engine with the paper's factor types, and any of your own.
template <class... Own>
using MatchingEngine = Engine<EdgeFactor, TripletFactor, LabelFactor, FlowFactor, Own...>;

class Relaxation;

// Builds the factor graph of gm-o, gm-i, amp-o, amp-i, amp-c, amcf-o, amcf-i or amcf-c. The
// engine's bound then includes the problem's costs, and its weights are the method's. The problem
// is copied.
//
// Throws InputError on another method, or where the engine lacks a factor type that the graph
// needs. Throws LimitError where the graph would not fit in memory; the engine then refuses further
// use.
template <class... Factors>
Relaxation add_relaxation(Engine<Factors...>& engine, const Problem& problem,
                          const std::string& method);

// Where a problem is in an engine. It is valid as long as the engine.
class Relaxation {
 public:
  // A node of the engine that chooses the partner of one of the problem's nodes or labels.
  struct Variable {
    Index node;
    // For each state its label, or for a label's variable its node. The last is -1, for none.
    // Assignments with an infinite cost have no state.
    std::vector<Index> partners;
  };

  // Each throws InputError where the graph has no such variable. gm-i and amcf-i have only those of
  // labels; gm-o and amcf-o, and all methods where no two nodes share a label, only those of nodes.
  const Variable& node(Index node) const;
  const Variable& label(Index label) const;

  // Runs an iteration, and returns the best matching that it rounds to, with your factors counted;
  // nothing where all that it finds break a rule. A scheduled factor of yours counts only by its
  // messages, so check its rule yourself.
  std::optional<Matching> round();

 private:
  template <class... Factors>
  friend Relaxation add_relaxation(Engine<Factors...>& engine, const Problem& problem,
                                   const std::string& method);
  class State;

  Relaxation(const detail::EngineView& engine, const Problem& problem, const std::string& method);

  State* state_;  // the engine owns it
};

template <class... Factors>
Relaxation add_relaxation(Engine<Factors...>& engine, const Problem& problem,
                          const std::string& method) {
  return {engine, problem, method};
}

}  // namespace dualmatch
