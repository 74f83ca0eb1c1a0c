// The part of the engine that knows the factor types: it stores the factors, and calls them.
//
// Nothing in this folder is part of the interface; engine.hpp needs it, as it is a template.
#pragma once

#include <tuple>
#include <type_traits>
#include <vector>

#include "dualmatch/detail/factor_graph.hpp"

namespace dualmatch::detail {

struct EngineAccess;

template <class... Factors>
class TypedGraph final : public FactorGraph {
 public:
  template <class F>
  static constexpr bool kLists = (std::is_same_v<F, Factors> || ...);

  template <class F>
  Family<F> family() {
    static_assert(kLists<F>, "the engine does not list this factor type");
    return {&std::get<std::vector<F>>(families_), type_of<F>()};
  }

 private:
  template <class Base, class F>
  static constexpr bool kIs = std::is_base_of_v<Base, std::decay_t<F>>;

  void min_marginals(Span<const Link> links, const TableLink* tables, bool narrow) override {
    for (std::size_t k = 0; k < links.size(); ++k) {
      if (tables != nullptr && tables[k].table.has(narrow)) continue;
      const Link& link = links[k];
      dispatch(link.type, link.instance, [&](auto& factor) {
        if constexpr (!kIs<ScheduledFactor, decltype(factor)>) {
          factor.min_marginal(link.ports, link.target);
        }
      });
    }
  }

  double take_turn(Index type, Index instance, Ports ports, Direction direction) override {
    double minimum = 0.0;
    dispatch(type, instance, [&](auto& factor) {
      if constexpr (kIs<ScheduledFactor, decltype(factor)>) minimum = factor.send(ports, direction);
    });
    return minimum;
  }

  Table table_of(const Link& link) override {
    Table table;
    dispatch(link.type, link.instance, [&](auto& factor) {
      if constexpr (kIs<TabulatedFactor, decltype(factor)>) table = factor.table(link.target);
    });
    return table;
  }

  template <class Function>
  void dispatch([[maybe_unused]] Index type, [[maybe_unused]] Index instance,
                [[maybe_unused]] const Function& function) {
    static_cast<void>(((type == type_of<Factors>() &&
                        (function(std::get<std::vector<Factors>>(families_)[instance]), true)) ||
                       ...));
  }

  template <class F>
  static constexpr Index type_of() {
    Index type = 0;
    static_cast<void>(((std::is_same_v<F, Factors> || (++type, false)) || ...));
    return type;
  }

  std::tuple<std::vector<Factors>...> families_;
};

}  // namespace dualmatch::detail
