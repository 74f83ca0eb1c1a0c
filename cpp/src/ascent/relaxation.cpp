// The public face of a Decomposition: it reduces the caller's problem as solve does, and speaks of
// nodes and labels by the caller's numbers.
#include "dualmatch/relaxation.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "ascent/relaxations/decomposition.hpp"
#include "ascent/rounding.hpp"
#include "linear/sparse_assignment.hpp"
#include "model/restriction.hpp"

namespace dualmatch {
namespace {

template <class F>
void require_type(const EngineView& engine, bool needed, const char* type, const std::string& who) {
  if (!needed || engine.family<F>().members != nullptr) return;
  throw InputError(who + " needs " + type + ", which the engine does not list");
}

// The problem as a Decomposition takes it; nothing where it has no matching.
std::optional<Restriction> reduce(const Problem& problem, Deadline& deadline) {
  std::optional<Restriction> rest = Restriction::fixing(problem, {}, deadline);
  if (rest && !LinearAssignment(rest->problem()).solve_unary(deadline)) return {};
  return rest;
}

}  // namespace

class Relaxation::State {
 public:
  State(const EngineView& engine, const Problem& problem, std::string method, Scheme scheme)
      : method_(std::move(method)),
        sizes_{problem.n_nodes(), problem.n_labels()},
        engine_(&engine.graph()),
        first_factor_(engine_->n_factors()),
        rest_(reduce(problem, never_)) {
    if (rest_) {
      decomposition_.emplace(engine, rest_->problem(), survey_costs(rest_->problem(), never_),
                             scheme, never_);
      for (const Layer& layer : decomposition_->layers()) list_variables(layer);
    } else {
      engine_->add_node({kInfinity});
      for (const bool inverse : {false, true})
        variables_[inverse].resize(sizes_[inverse], {-1, {}});
    }
    // What has no assignment stays unmatched, at a cost that is already in the offset.
    for (std::vector<Variable>& side : variables_) {
      for (Variable& variable : side) {
        if (variable.node < 0) variable.node = add_idle_node();
        variable.partners.push_back(kNoLabel);
      }
    }
    end_factor_ = engine_->n_factors();
  }

  const Variable& variable(bool of_label, Index number) const {
    const std::string what = of_label ? "label" : "node";
    if (number < 0 || number >= sizes_[of_label]) {
      throw InputError(what + " " + std::to_string(number) + " is not in the problem, which has " +
                       std::to_string(sizes_[of_label]));
    }
    if (variables_[of_label].empty()) {
      throw InputError(method_ + " has no variables for this problem's " + what + "s; use " +
                       (of_label ? "node()" : "label(), or an amp method"));
    }
    return variables_[of_label][number];
  }

  std::optional<Matching> round() {
    if (!decomposition_) return {};
    if (!rounder_) rounder_.emplace(*decomposition_, never_);
    std::vector<Index> states;
    rounder_->iterate(&states);
    std::optional<Matching> best;
    double least = kInfinity;
    for (const Matching& found : rounder_->matchings()) {
      Matching matching = rest_->lift(found);
      set_states(matching, states);
      const double cost = rest_->problem().evaluate(found) + added_cost(states);
      if (cost >= least) continue;
      least = cost;
      best = std::move(matching);
    }
    return best;
  }

 private:
  Index add_idle_node() {
    return decomposition_ ? decomposition_->graph().add_node({0.0}) : engine_->add_node({0.0});
  }

  void list_variables(const Layer& layer) {
    const Orientation& side = layer.side();
    const auto whole = [this](bool label, Index number) {
      return label ? rest_->whole_label(number) : rest_->whole_node(number);
    };
    std::vector<Variable>& variables = variables_[side.inverse()];
    variables.resize(sizes_[side.inverse()], {-1, {}});
    for (Index node = 0; node < side.n_nodes(); ++node) {
      Variable& variable = variables[whole(side.inverse(), node)];
      variable.node = layer.engine_node(node);
      for (const Index a : side.assignments(node)) {
        variable.partners.push_back(whole(!side.inverse(), side.label(a)));
      }
    }
  }

  void set_states(const Matching& matching, std::vector<Index>& states) const {
    std::array<std::vector<Index>, 2> partners{matching, std::vector(sizes_[1], kNoLabel)};
    for (Index node = 0; node < sizes_[0]; ++node) {
      if (matching[node] != kNoLabel) partners[1][matching[node]] = node;
    }
    for (const bool inverse : {false, true}) {
      for (std::size_t k = 0; k < variables_[inverse].size(); ++k) {
        const auto& [node, choices] = variables_[inverse][k];
        states[node] = static_cast<Index>(
            std::find(choices.begin(), choices.end(), partners[inverse][k]) - choices.begin());
      }
    }
  }

  // The cost of all that others have added to the engine.
  double added_cost(const std::vector<Index>& states) const {
    double cost = 0.0;
    for (Index node = 0; node < engine_->n_nodes(); ++node) {
      if (!decomposition_->owns(node)) cost += engine_->node_cost(node, states[node]);
    }
    for (Index factor = 0; factor < engine_->n_factors(); ++factor) {
      if (factor < first_factor_ || factor >= end_factor_) {
        cost += engine_->factor_cost(factor, states);
      }
    }
    return cost;
  }

  std::string method_;
  std::array<Index, 2> sizes_;                      // of the nodes, and of the labels
  std::array<std::vector<Variable>, 2> variables_;  // likewise
  detail::FactorGraph* engine_;
  Index first_factor_;
  Index end_factor_ = 0;
  Deadline never_;
  std::optional<Restriction> rest_;
  std::optional<Decomposition> decomposition_;
  std::optional<Rounder> rounder_;
};

Relaxation::Relaxation(const EngineView& engine, const Problem& problem,
                       const std::string& method) {
  const Scheme scheme = scheme_of(method);
  require_type<EdgeFactor>(engine, true, "EdgeFactor", method);
  require_type<LabelFactor>(engine, scheme.uniqueness == Uniqueness::kLabels, "LabelFactor",
                            method);
  require_type<FlowFactor>(engine, scheme.uniqueness == Uniqueness::kFlow, "FlowFactor", method);
  require_type<TripletFactor>(engine, !problem.triples().empty(), "TripletFactor",
                              "a problem with triple terms");
  try {
    const auto state = std::make_shared<State>(engine, problem, method, scheme);
    engine.graph().keep(state);
    state_ = state.get();
  } catch (...) {
    engine.graph().abandon();  // its factors point into the state
    throw;
  }
}

const Relaxation::Variable& Relaxation::node(Index node) const {
  return state_->variable(false, node);
}

const Relaxation::Variable& Relaxation::label(Index label) const {
  return state_->variable(true, label);
}

std::optional<Matching> Relaxation::round() { return state_->round(); }

}  // namespace dualmatch
