// Each kernel against the portable one, with every instruction set that this has. The inputs are
// small multiples of 1/4, so that neither the order of a sum nor a fused product changes a result.
// edge_test.cpp compares the kernels of edges and triplets with plain loops.
#include "kernels/matrix/kernels.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include "isas.hpp"
#include "kernels/messages/kernels.hpp"
#include "kernels/primal_dual/kernels.hpp"
#include "support/random.hpp"

namespace dualmatch {
namespace {

using Outputs = std::vector<double>;

template <class... Vectors>
Outputs outputs(const Vectors&... vectors) {
  Outputs all;
  const auto append = [&](const auto& vector) {
    for (const double value : vector) all.push_back(value);
  };
  (append(vectors), ...);
  return all;
}

// `run` draws its inputs from the generator that it is given, and returns all that was written.
void check_against_portable(Outputs (*run)(Isa, Random), double tolerance = 0.0) {
  const auto agree = [&](double a, double b) {
    return a == b || (std::isfinite(b) && std::abs(a - b) <= tolerance * std::abs(b));
  };
  for (int trial = 0; trial < 100; ++trial) {
    CAPTURE(trial);
    const Outputs expected = run(Isa::kPortable, Random(trial));
    for (const Isa isa : testing::usable_isas()) {
      CAPTURE(isa);
      const Outputs found = run(isa, Random(trial));
      REQUIRE(std::equal(found.begin(), found.end(), expected.begin(), expected.end(), agree));
    }
  }
}

// From lowest to highest, of which a share is infinite.
template <class Real>
std::vector<Real> quarters(Random& random, std::size_t size, int lowest = -4, int highest = 4,
                           double infinite = 0.0) {
  std::vector<Real> values(size);
  for (Real& value : values) {
    const double finite = lowest + (0.25 * random.below((4 * (highest - lowest)) + 1));
    value = static_cast<Real>(random.uniform() < infinite ? kInfinity : finite);
  }
  return values;
}

std::vector<std::int32_t> indices(Random& random, std::size_t size, std::size_t end) {
  std::vector<std::int32_t> values(size);
  for (std::int32_t& value : values) value = static_cast<std::int32_t>(random.below(end));
  return values;
}

struct Families {
  const char* name;
  const MessageKernels* messages;
  primal_dual::Kernels primal_dual;
  matrix::Kernels matrix;
};

// By their own names, and not by the functions that choose.
Families families([[maybe_unused]] Isa isa) {
#ifdef DUALMATCH_X86
  if (isa == Isa::kAvx512) {
    return {"avx512", &kMessageKernelsAvx512, primal_dual::avx512_kernels(),
            matrix::avx512_kernels()};
  }
  if (isa == Isa::kAvx2) {
    return {"avx2", &kMessageKernelsAvx2, primal_dual::avx2_kernels(), matrix::avx2_kernels()};
  }
#endif
  return {"portable", &kMessageKernelsPortable, primal_dual::portable_kernels(),
          matrix::portable_kernels()};
}

TEST_CASE("every family of kernels follows the choice of instruction set") {
  const Isa isa = select_isa();
  const Families chosen = families(isa);
  CHECK(&message_kernels(isa) == chosen.messages);
  CHECK((primal_dual::kernels_for(isa).move_terms == chosen.primal_dual.move_terms));
  CHECK((matrix::select_kernels().relax == chosen.matrix.relax));
  // Set by .ci/platforms, which knows the processor.
  if (const char* expected = std::getenv("DUALMATCH_EXPECTED_ISA")) {
    CHECK(std::string(chosen.name) == std::string(expected));
  }
}

TEST_CASE("the kernels collect and distribute a node's messages alike") {
  check_against_portable([](Isa isa, Random random) {
    const MessageKernels& kernels = *families(isa).messages;
    const std::size_t width = kLanes * (1 + random.below(10));
    const Index count = random.below(6);
    const Index last_received = random.below(count + 1);
    auto own = quarters<double>(random, width, -4, 4, 0.1);
    auto messages = quarters<double>(random, (count + 1) * width, -4, 4, 0.03);
    own[0] = 0.0;
    for (Index k = 0; k < count; ++k) messages[k * width] = 1.0;
    Outputs costs(width);
    const double least = kernels.collect({own.data(), messages.data(), width, count,
                                          random.below(last_received + 1), last_received, 0x1p-10},
                                         costs.data());
    const Outputs collected = messages;
    kernels.distribute(costs.data(), least, 0.25, width, count, messages.data());
    Outputs sum = quarters<double>(random, width);
    kernels.add_both(own.data(), costs.data(), width, sum.data());
    const Outputs minima{least, kernels.least_sum(sum.data(), costs.data(), width)};
    return outputs(costs, collected, messages, sum, minima);
  });
}

TEST_CASE("the kernels add the rows of a node's tables alike") {
  check_against_portable([](Isa isa, Random random) {
    constexpr Index kRows = 5;
    const MessageKernels& kernels = *families(isa).messages;
    const Index size = 1 + random.below(80);
    const std::size_t width = padded(size);
    const auto exact = quarters<double>(random, kRows * width, -4, 4, 0.1);
    const auto narrow = quarters<float>(random, kRows * width, -4, 4, 0.1);
    const std::array<detail::TableLink, 3> links{{
        {{exact.data(), nullptr}, nullptr, 2, kRows},
        {{nullptr, narrow.data()}, nullptr, 0, kRows},
        {{exact.data(), narrow.data()}, nullptr, 1, kRows},
    }};
    const auto states = indices(random, links.size(), kRows);
    auto messages = quarters<double>(random, links.size() * width);
    const NodeTables node{links.data(), links.data() + links.size(), messages.data(), width, size};
    Outputs sum = quarters<double>(random, width);
    CHECK(kernels.exact.add_rows(node, states.data(), sum.data()) == 1);
    CHECK(kernels.narrow.add_rows(node, states.data(), sum.data()) == 1);
    sum.resize(size);
    return sum;
  });
}

TEST_CASE("the kernels look up a sparse table's states alike, for senders of every width") {
  check_against_portable([](Isa isa, Random random) {
    const std::size_t from_width = kLanes * (1 + random.below(10));
    const std::size_t n_groups = 1 + random.below(3);
    const std::uint16_t n_slices = 1 + random.below(3);
    const std::size_t n_cells = n_groups * n_slices * kLanes;
    std::vector<std::uint16_t> counts(n_groups, n_slices);
    for (const int state : indices(random, n_cells, from_width)) counts.push_back(state);
    const auto costs = quarters<double>(random, n_cells, -4, 4, 0.1);
    auto from = quarters<double>(random, from_width, -99, 99, 0.1);
    auto to = quarters<double>(random, n_groups * kLanes, 0, 99, 0.5);
    families(isa).messages->sliced_minima({counts.data(), costs.data()},
                                          {from.data(), nullptr, from.size()},
                                          {to.data(), nullptr, to.size()});
    return to;
  });
}

constexpr primal_dual::Mix kMix{1.5F, 0.75F, 0.25F};

TEST_CASE("the kernels move the terms alike") {
  check_against_portable([](Isa isa, Random random) {
    const std::size_t n_blocks = 1 + random.below(70);
    const std::size_t size = n_blocks * primal_dual::kLanes;
    const std::size_t n_rows = 1 + random.below(300);
    const std::size_t n_slots = 4 + random.below(2);
    const auto rows = indices(random, n_slots * size, n_rows);
    const auto cost = quarters<float>(random, size);
    const auto step = quarters<float>(random, size, 0, 1);
    const auto anchor = quarters<float>(random, size, 0, 1);
    const auto multiplier = quarters<float>(random, n_rows, -1, 1);
    auto y = quarters<float>(random, size, 0, random.below(2));
    auto load = quarters<float>(random, n_rows);
    families(isa).primal_dual.move_terms(
        {n_slots, rows.data(), cost.data(), step.data(), anchor.data(), y.data()},
        random.below(n_blocks), n_blocks, multiplier.data(), kMix, load.data());
    return outputs(y, load);
  });
}

TEST_CASE("the kernels move the states alike") {
  check_against_portable([](Isa isa, Random random) {
    const std::size_t n_blocks = 1 + random.below(6);
    const std::size_t size = n_blocks * primal_dual::kLanes;
    std::vector<std::int32_t> first_row{0};
    while (first_row.size() <= n_blocks) {
      first_row.push_back(first_row.back() + (random.below(4) * int{primal_dual::kLanes}));
    }
    const auto price = quarters<float>(random, 40, -1, 1);
    const auto node = indices(random, size, price.size());
    const auto label = indices(random, size, price.size());
    const auto cost = quarters<float>(random, size, -1, 1);
    const auto step = quarters<float>(random, size, 0, 1);
    const auto anchor = quarters<float>(random, size, 0, 1);
    auto x = quarters<float>(random, size, 0, 1);
    auto extrapolated = quarters<float>(random, size);
    auto sum = quarters<float>(random, size, -1, 1);
    const auto row_step = quarters<float>(random, first_row.back(), 0, 1);
    const auto lowest = quarters<float>(random, first_row.back(), -4, 0);
    auto multiplier = quarters<float>(random, first_row.back());
    auto load = quarters<float>(random, first_row.back());
    families(isa).primal_dual.move_states(
        {first_row.data(), node.data(), label.data(), cost.data(), step.data(), anchor.data(),
         x.data(), extrapolated.data(), sum.data()},
        {row_step.data(), lowest.data(), multiplier.data()}, random.below(n_blocks), n_blocks,
        price.data(), kMix, load.data());
    return outputs(x, extrapolated, sum, multiplier, load);
  });
}

TEST_CASE("the kernels combine the rows of a panel alike") {
  check_against_portable([](Isa isa, Random random) {
    const matrix::Kernels kernels = families(isa).matrix;
    const std::size_t count = 1 + random.below(20);
    const std::size_t stride = count + random.below(3);
    const auto rows = indices(random, count, count);
    const auto panel = quarters<float>(random, count * matrix::kFloatPanel);
    const auto weights = quarters<float>(random, matrix::kBlock * stride);
    std::vector<float> row(matrix::kFloatPanel);
    std::vector<float> block(matrix::kBlock * matrix::kFloatPanel);
    kernels.combine_floats(panel.data(), rows.data(), weights.data(), count, row.data());
    kernels.combine_block(panel.data(), weights.data(), stride, count, block.data());
    Outputs wide(matrix::kDoublePanel);
    kernels.combine_doubles(outputs(panel).data(), rows.data(), outputs(weights).data(), count,
                            wide.data());
    return outputs(row, block, wide);
  });
}

TEST_CASE("the kernels exponentiate and balance a row alike, up to rounding") {
  const auto run = [](Isa isa, Random random) {
    const matrix::Kernels kernels = families(isa).matrix;
    const std::size_t width = matrix::kBlock * (1 + random.below(5));
    auto row = quarters<float>(random, width, -30, 10);
    auto sums = quarters<float>(random, width, 0, 1);
    const auto scales = quarters<float>(random, width, 1, 2);
    kernels.exponentiate(row.data(), width);
    const float scale = kernels.balance_row(row.data(), scales.data(), 0.5F, sums.data(), width);
    return outputs(row, sums, Outputs{scale});
  };
  check_against_portable(run, 1e-4);
}

TEST_CASE("the kernels update the swaps alike, and choose an equally good one") {
  check_against_portable([](Isa isa, Random random) {
    const matrix::Kernels kernels = families(isa).matrix;
    const std::size_t width = matrix::kBlock * (1 + random.below(3));
    const std::size_t n_rows = 1 + random.below(width);
    const std::size_t stride = width + (matrix::kBlock * random.below(2));
    const auto factors = quarters<float>(random, 4 * width, -2, 2);
    const float* u = factors.data();
    const float* v = u + (2 * width);
    const std::size_t n_products = 1 + random.below(2);
    const matrix::Change change{{u, u + width}, {v, v + width}, n_products, n_rows, width, stride};
    auto gradient = quarters<float>(random, n_rows * stride);
    kernels.update_gradient(change, gradient.data());

    auto deltas = quarters<float>(random, n_rows * stride, -4, 4, 0.1);
    for (std::size_t row = 0; row < n_rows; ++row) {
      std::fill_n(&deltas[row * stride], row + 1, HUGE_VALF);
    }
    const auto barred_until = indices(random, deltas.size(), 10);
    const matrix::SwapRules rules{barred_until.data(), random.below(10), -15.0F};
    const matrix::Swap swap = kernels.update_swaps(change, rules, deltas.data());
    if (std::isfinite(swap.delta)) {
      const std::size_t cell = (swap.row * stride) + swap.place;
      REQUIRE(deltas.at(cell) == swap.delta);
      REQUIRE((barred_until[cell] <= rules.now || swap.delta < rules.aspiration));
    }
    return outputs(gradient, deltas, Outputs{swap.delta});
  });
}

TEST_CASE("the kernels relax a path's distances alike") {
  check_against_portable([](Isa isa, Random random) {
    const std::size_t width = matrix::kBlock * (1 + random.below(5));
    const auto costs = quarters<double>(random, width, -1, 1, 0.1);
    const auto rank = quarters<double>(random, width, 0, 99);
    auto price = quarters<double>(random, width, 0, 1);
    auto distance = quarters<double>(random, width, -1, 1, 0.3);
    auto parent = quarters<double>(random, width);
    for (const int settled : indices(random, width / 4, width)) {
      price[settled] = -kInfinity;
      distance[settled] = kInfinity;
    }
    const matrix::Nearest nearest = families(isa).matrix.relax(
        {price.data(), rank.data(), distance.data(), parent.data(), width}, costs.data(), 0.5, 7.0);
    return outputs(distance, parent, Outputs{nearest.distance, nearest.rank});
  });
}

}  // namespace
}  // namespace dualmatch
