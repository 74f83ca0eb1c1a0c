// Dual ascent on a factor graph: Procedure 1 and Algorithm 2 of Swoboda et al., "A Study of
// Lagrangean Decompositions and Dual Ascent Solvers for Graph Matching" (CVPR 2017), with the
// weights of Kolmogorov's SRMP.
//
// Nothing in this folder is part of the interface; engine.hpp needs it, as it is a template.
#pragma once

#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "dualmatch/detail/factor_graph.hpp"

namespace dualmatch::detail {

// The base of a factor type that is too large to be asked node by node. It takes a turn of its own
// in each sweep, after the nodes that were added before it, and has the member
//
//   double send(Ports ports, Direction direction);
//
// which sends a message by subtracting it from the costs of ports that the sweep has yet to visit.
// It returns a lower bound on what it then holds; only that of a backward sweep is used.
struct ScheduledFactor {};

template <class... Factors>
class Sweeper : public FactorGraph {
 public:
  Sweeper() = default;
  explicit Sweeper(const MessageKernels& kernels) : FactorGraph(kernels) {}

  // Adds a factor with a port for each of `nodes`, and returns its number.
  template <class F>
  Index add_factor(F added, const std::vector<Index>& nodes) {
    auto& family = std::get<std::vector<F>>(families_);
    make_room(family, 1);
    const Index number = FactorGraph::add_factor(type_of<F>(), static_cast<Index>(family.size()),
                                                 kScheduled<F>, nodes);
    family.push_back(std::move(added));
    return number;
  }

  // The factor of that number, which must be an F.
  template <class F>
  F& get(Index number) {
    return std::get<std::vector<F>>(families_)[factor(number).instance];
  }

  // Calls `function` with the factor of that number.
  template <class Function>
  void with_factor(Index number, Function&& function) {
    dispatch(factor(number).type, factor(number).instance, function);
  }

  // One forward and one backward sweep. Returns a bound on the cost of every choice of states.
  // `observe(node, direction)` is called between a node's receiving and its sending.
  template <class Observer>
  double iterate(Observer&& observe, Weights weights = Weights::kSrmp) {
    prepare_tables();
    sweep(steps().begin(), steps().end(), Direction::kForward, weights, observe);
    sweep(steps().rbegin(), steps().rend(), Direction::kBackward, weights, observe);
    return bound();
  }

  // Lets the node receive from all its factors, but for scheduled ones.
  void gather(Index node) {
    prepare_tables();
    const Visit::Range all = visit_of(node, Direction::kForward, Weights::kEven).receive;
    receive(node, all);
    collect(node, all);
  }

  // For an observer, equation (10): the node's costs given the states of the nodes that the sweep
  // has passed. `states` has an entry for each node, negative where it is undecided; the sender of
  // a table must be decided.
  Span<const double> conditional_costs(Index node, Direction direction,
                                       const std::vector<Index>& states) {
    const Span<const double> costs = begin_conditioning(node);
    const Visit::Range earlier = visit_of(node, direction, Weights::kSrmp).receive;
    const Rest rest = condition_tables(node, earlier, states);
    for (Index k = earlier.begin; rest.count > 0 && k < earlier.end; ++k) {
      if (!is_in(rest, node, k)) continue;
      const Link& link = links(node)[k];
      const Link view = condition(link, states);
      receive(view);
      add_conditioned(link, view.ports[view.target].costs);
    }
    return costs;
  }

 private:
  template <class F>
  static constexpr bool kScheduled = std::is_base_of_v<ScheduledFactor, std::decay_t<F>>;

  void prepare_tables() {
    prepare();
    list_tables([this](const Link& link) {
      Table table;
      dispatch(link.type, link.instance, [&](const auto& factor) {
        if constexpr (std::is_base_of_v<TabulatedFactor, std::decay_t<decltype(factor)>>) {
          table = factor.table(link.target);
        }
      });
      return table;
    });
  }

  // Lines 3 to 10 of Algorithm 2.
  template <class Iterator, class Observer>
  void sweep(Iterator step, const Iterator& end, Direction direction, Weights weights,
             Observer& observe) {
    for (; step != end; ++step) {
      if (step->factor >= 0) {
        step->minimum = take_turn(step->factor, direction);
        continue;
      }
      const Visit& visit = visit_of(step->node, direction, weights);
      if (direction == Direction::kForward && visit.idle()) continue;
      receive(step->node, visit.receive);
      step->minimum = collect(step->node, visit.receive);
      observe(step->node, direction);
      send(step->node, visit, step->minimum);
    }
  }

  void receive(Index node, Visit::Range range) {
    if (range.begin == range.end) return;
    const Rest rest = receive_tables(node, range);
    for (Index k = range.begin; rest.count > 0 && k < range.end; ++k) {
      if (is_in(rest, node, k)) receive(links(node)[k]);
    }
  }

  // Procedure 1 from a factor to one node: the solution of (9) is the whole min-marginal.
  void receive(const Link& link) {
    dispatch(link.type, link.instance, [&](auto& sender) {
      if constexpr (!kScheduled<decltype(sender)>) sender.min_marginal(link.ports, link.target);
    });
  }

  double take_turn(Index number, Direction direction) {
    double minimum = 0.0;
    with_factor(number, [&](auto& sender) {
      if constexpr (kScheduled<decltype(sender)>) minimum = sender.send(ports(number), direction);
    });
    return minimum;
  }

  template <class Function>
  void dispatch(Index type, Index instance, Function&& function) {
    static_cast<void>(((type == type_of<Factors>() &&
                        (function(std::get<std::vector<Factors>>(families_)[instance]), true)) ||
                       ...));
  }

  template <class F>
  static constexpr Index type_of() {
    Index type = 0;
    static_assert((std::is_same_v<F, Factors> || ...), "the engine does not list this factor type");
    static_cast<void>(((std::is_same_v<F, Factors> || (++type, false)) || ...));
    return type;
  }

  std::tuple<std::vector<Factors>...> families_;
};

}  // namespace dualmatch::detail
