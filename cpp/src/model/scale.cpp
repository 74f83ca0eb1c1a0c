#include "model/scale.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "model/states.hpp"

namespace dualmatch {
namespace {

constexpr int kExponents = 2048;

// The costs that have one binary exponent.
struct Octave {
  double costs = 0.0;
  double negatives = 0.0;
  double sum = 0.0;
  double terms = 0.0;
  double term_sum = 0.0;
};

class Census {
 public:
  void add(double cost, bool is_term) {
    const double size = std::abs(cost);
    if (size == 0.0 || size == kInfinity) return;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &size, sizeof bits);
    Octave& octave = octaves_[bits >> 52U];
    octave.costs += 1.0;
    octave.negatives += cost < 0.0 ? 1.0 : 0.0;
    octave.sum += size;
    octave.terms += is_term ? 1.0 : 0.0;
    octave.term_sum += is_term ? size : 0.0;
    if (has_granule_) divide(size);
  }

  CostScale scale() const {
    Octave all;
    for (const Octave& octave : octaves_) add_to(all, octave);
    if (all.costs == 0.0) return {};
    // The ordinary costs end at a wide gap with a fair share of the costs below it, and few rewards
    // above it.
    constexpr int kWideGap = 13;
    Octave below;
    int top = 0;
    for (int exponent = 0; exponent < kExponents; ++exponent) {
      if (octaves_[exponent].costs == 0.0) continue;
      if (exponent - top > kWideGap && below.costs >= 0.05 * all.costs &&
          all.negatives - below.negatives <= 1 + (0.01 * all.costs)) {
        break;
      }
      add_to(below, octaves_[exponent]);
      top = exponent;
    }
    return {below.terms > 0.0 ? below.term_sum / below.terms : below.sum / below.costs,
            octaves_[top].sum / octaves_[top].costs, 0.0, has_granule_ ? granule_ : 0.0};
  }

 private:
  static void add_to(Octave& total, const Octave& part) {
    total = {total.costs + part.costs, total.negatives + part.negatives, total.sum + part.sum,
             total.terms + part.terms, total.term_sum + part.term_sum};
  }

  // Euclid's algorithm is exact in floating point. Where it ends this far below the costs, they are
  // not round numbers, and their sums need not be exact.
  void divide(double size) {
    constexpr double kFinest = 1e-9;
    largest_ = std::max(largest_, size);
    const bool divides = granule_ > 0.0 && size < granule_ / kFinest &&
                         std::fma(-std::nearbyint(size / granule_), granule_, size) == 0.0;
    while (!divides && size > 0.0) granule_ = std::exchange(size, std::fmod(granule_, size));
    has_granule_ = granule_ >= kFinest * largest_;
  }

  std::vector<Octave> octaves_ = std::vector<Octave>(kExponents);
  bool has_granule_ = true;
  double granule_ = 0.0;
  double largest_ = 0.0;
};

}  // namespace

CostScale measure_costs(const Problem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  Census census;
  double lowest_pair = 0.0;
  for (Index state = 0; state < count_states(problem); ++state) {
    census.add(cost_of_state(problem, state), false);
    pacer.advance(1);
  }
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    const auto partners = problem.partners(a);
    const auto costs = problem.partner_costs(a);
    for (std::size_t k = 0; k < partners.size() && partners[k] < a; ++k) {
      census.add(costs[k], true);
      lowest_pair = std::min(lowest_pair, costs[k]);
    }
    pacer.advance(partners.size());
  }
  for (const TripleTerm& term : problem.triples()) {
    census.add(term.cost, true);
    pacer.advance(1);
  }
  CostScale scale = census.scale();
  scale.lowest_pair = lowest_pair;
  return scale;
}

}  // namespace dualmatch
