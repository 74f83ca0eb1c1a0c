// The edge and triplet factors against plain loops, with every instruction set that this has.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ascent/factors/edge_tables.hpp"
#include "dualmatch/relaxation.hpp"
#include "isas.hpp"
#include "support/random.hpp"

namespace dualmatch {
namespace {

using testing::usable_isas;

// Whole numbers, so that every order of summing agrees and there are many ties.
double tied_cost(Random& random, double lowest) {
  return random.below(12) == 0 ? kInfinity : lowest + random.below(9);
}

std::vector<double> padded_costs(Random& random, Index rows, Index columns) {
  std::vector<double> costs(rows * padded(columns), kInfinity);
  for (Index r = 0; r < rows; ++r) {
    std::generate_n(&costs[r * padded(columns)], columns, [&] { return tied_cost(random, -4); });
  }
  return costs;
}

struct RandomEdge {
  std::array<Index, 2> sizes{};
  std::array<std::vector<double>, 2> labels;
  std::array<std::vector<double>, 2> sent;
  std::vector<Cell> cells;
  std::vector<double> table;

  RandomEdge(Random& random, double unit) {
    const Index widest = std::array{3, 20, 70, 100}[random.below(4)];
    for (const Index end : {0, 1}) {
      sizes[end] = 2 + random.below(widest);
      for (Index label = 0; label < widest + 5; ++label) labels[end].push_back(label);
      random.shuffle(labels[end]);
      labels[end].resize(sizes[end] - 1);
      labels[end].resize(padded(sizes[end]), -1.0 - end);
      sent[end] = padded_costs(random, 1, sizes[end]);
    }
    const double density = std::array{0.0, 0.005, 0.03, 0.15, 1.0}[random.below(5)];
    const bool only_negative = random.below(3) == 0;
    table.assign(sizes[0] * padded(sizes[1]), kInfinity);
    for (Index r = 0; r < sizes[0]; ++r) {
      for (Index c = 0; c < sizes[1]; ++c) {
        if (labels[0][r] == labels[1][c]) continue;
        const bool listed = r < sizes[0] - 1 && c < sizes[1] - 1 && random.uniform() < density;
        const double cost = only_negative ? -1 - random.below(9) : tied_cost(random, -3);
        at(r, c) = listed ? unit * cost : 0.0;
        if (at(r, c) != 0.0) cells.push_back({r, c, at(r, c)});
      }
    }
  }

  double& at(Index r, Index c) { return table[(r * padded(sizes[1])) + c]; }

  EdgeFactor build(FactorStore& store) const {
    return {{labels[0].data(), sizes[0]},
            {labels[1].data(), sizes[1]},
            {cells.data(), cells.size()},
            store};
  }

  std::vector<double> min_marginal(const EdgeFactor& factor, Index target) const {
    auto costs = sent;
    const std::array ports{Port{costs[0].data(), 0, sizes[0]}, Port{costs[1].data(), 1, sizes[1]},
                           Port{}};
    factor.min_marginal({ports.data(), 2}, target);
    costs[target].resize(sizes[target]);
    return costs[target];
  }

  detail::FactorGraph& join(Engine<EdgeFactor>& engine, FactorStore& store, bool narrow) const {
    for (const Index size : sizes) engine.add_node(std::vector<double>(size, 0.0));
    engine.add_factor(build(store), {0, 1});
    detail::FactorGraph& graph = detail::EngineAccess::graph(engine);
    graph.set_kernels(*store.kernels);
    graph.set_narrow(narrow);
    return graph;
  }

  // The first node's costs in a rounding, where the second has this state.
  std::vector<double> conditional_costs(FactorStore& store, Index state, bool narrow) const {
    Engine<EdgeFactor> engine;
    detail::FactorGraph& graph = join(engine, store, narrow);
    graph.gather(0);
    const Span<const double> costs = graph.conditional_costs(0, Direction::kBackward, {-1, state});
    return {costs.begin(), costs.end()};
  }

  // As a sweep computes it. What the target has received is the negative of what it has sent.
  std::vector<double> swept_min_marginal(FactorStore& store, Index target, bool narrow) const {
    Engine<EdgeFactor> engine;
    detail::FactorGraph& graph = join(engine, store, narrow);
    const Ports ports = graph.ports(0);
    std::copy_n(sent[1 - target].data(), sizes[1 - target], ports[1 - target].costs);
    graph.gather(target);
    std::vector<double> received(ports[target].costs, ports[target].costs + sizes[target]);
    for (double& cost : received) cost = cost == kInfinity ? cost : -cost;
    return received;
  }

  std::vector<double> plain_min_marginal(Index target) {
    std::vector<double> least(sizes[target], kInfinity);
    for (Index r = 0; r < sizes[0]; ++r) {
      for (Index c = 0; c < sizes[1]; ++c) {
        double& out = least[target == 0 ? r : c];
        out = std::min(out, at(r, c) + (target == 0 ? sent[1][c] : sent[0][r]));
      }
    }
    return least;
  }
};

TEST_CASE("an edge's min-marginals and table are exact, in each of its forms") {
  Random random(1);
  Deadline deadline;
  std::array<int, 3> n_of_form{};
  for (int trial = 0; trial < 800; ++trial) {
    CAPTURE(trial);
    RandomEdge edge(random, 1.0);
    for (const Isa isa : usable_isas()) {
      FactorStore store(deadline);
      store.kernels = &message_kernels(isa);
      store.narrow = store.shortened = trial % 2 == 0;
      const EdgeFactor factor = edge.build(store);
      const detail::Table table = factor.table(kColumns);
      ++n_of_form[table.exact == nullptr ? 0 : table.n_listed == detail::Table::kFull ? 1 : 2];
      REQUIRE(factor.cell_costs() == edge.table);
      REQUIRE(edge.min_marginal(factor, 0) == edge.plain_min_marginal(0));
      REQUIRE(edge.min_marginal(factor, 1) == edge.plain_min_marginal(1));
      const Index column = random.below(edge.sizes[1]);
      const std::vector<double> given = edge.conditional_costs(store, column, trial % 4 == 0);
      for (Index r = 0; r < edge.sizes[0]; ++r) {
        REQUIRE((given[r] == edge.at(r, column) || std::abs(given[r] - edge.at(r, column)) < 1e-5));
      }
    }
  }
  CHECK(*std::min_element(n_of_form.begin(), n_of_form.end()) > 30);
}

TEST_CASE("a sweep errs a little downwards on narrow tables, and not at all on exact ones") {
  Random random(2);
  Deadline deadline;
  int n_lowered = 0;
  for (int trial = 0; trial < 600; ++trial) {
    CAPTURE(trial);
    const double unit = std::array{0.1, 0.1, 1e-40, 1e60}[trial % 4];
    const double sent_unit = std::array{0.1, 1.0 / 3, 1e-44, 1e7 / 3, 1e28, 1e39}[random.below(6)];
    RandomEdge edge(random, unit);
    const Index target = random.below(2);
    for (double& cost : edge.sent[1 - target]) cost *= sent_unit;
    const std::vector<double> exact = edge.plain_min_marginal(target);
    const auto is_close = [&](double low, double high) {
      return low <= high && low >= high - (1e-5 * (unit + sent_unit)) - 1e-35;
    };
    for (const Isa isa : usable_isas()) {
      FactorStore store(deadline);
      store.kernels = &message_kernels(isa);
      store.narrow = true;
      store.shortened = trial % 8 < 4;
      const std::vector<double> narrow = edge.swept_min_marginal(store, target, true);
      REQUIRE(std::equal(narrow.begin(), narrow.end(), exact.begin(), is_close));
      n_lowered += narrow != exact ? 1 : 0;
      REQUIRE(edge.swept_min_marginal(store, target, false) == exact);
      store.narrow = false;
      REQUIRE(edge.swept_min_marginal(store, target, false) == exact);
    }
  }
  CHECK(n_lowered > 50);
}

TEST_CASE("a triplet's min-marginals are exact, with sparse costs of either sign") {
  Random random(3);
  Deadline deadline;
  for (int trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const auto size = [&] { return 1 + random.below(trial % 10 == 0 ? 60 : 11); };
    const TripletFactor::States n{size(), size(), size()};
    const std::array sent{padded_costs(random, n[0], n[1]), padded_costs(random, n[0], n[2]),
                          padded_costs(random, n[1], n[2])};
    const double density = 0.3 * random.below(3);
    std::vector<TripletFactor::Term> terms;
    auto expected = sent;
    for (auto& costs : expected) std::fill(costs.begin(), costs.end(), kInfinity);
    for (Index k = 0; k < n[0] * n[1] * n[2]; ++k) {
      const TripletFactor::States s{k % n[0], k / n[0] % n[1], k / n[0] / n[1]};
      const double cost = random.uniform() < density ? tied_cost(random, -3) : 0.0;
      if (cost != 0.0) terms.push_back({s, cost});
      const std::array cell{(s[0] * padded(n[1])) + s[1], (s[0] * padded(n[2])) + s[2],
                            (s[1] * padded(n[2])) + s[2]};
      for (const int p : {0, 1, 2}) {
        const double others =
            sent[(p + 1) % 3][cell[(p + 1) % 3]] + sent[(p + 2) % 3][cell[(p + 2) % 3]];
        expected[p][cell[p]] = std::min(expected[p][cell[p]], cost + others);
      }
    }
    for (const Isa isa : usable_isas()) {
      FactorStore store(deadline);
      store.kernels = &message_kernels(isa);
      const TripletFactor factor(n, terms, store);
      for (const Index target : {0, 1, 2}) {
        auto costs = sent;
        std::vector<Port> ports;
        ports.reserve(costs.size());
        for (auto& port : costs) ports.push_back({port.data(), 0, static_cast<Index>(port.size())});
        factor.min_marginal({ports.data(), ports.size()}, target);
        REQUIRE(costs[target] == expected[target]);
      }
    }
  }
}

}  // namespace
}  // namespace dualmatch
