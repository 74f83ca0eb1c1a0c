#include "model/survey.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "model/cost_walk.hpp"
#include "model/states.hpp"
#include "support/bits.hpp"

namespace dualmatch {
namespace {

constexpr double kSampleSize = 4096;  // of each kind of cost
constexpr double kFairShare = 0.05;
// In octaves: below the costs that stand for bans, and above the fine ones.
constexpr int kGapToBans = 13;
constexpr int kGapAboveFine = 7;
// A difference this far below the costs is rounding, and a cost this far below the largest is lost.
constexpr double kNoise = 1e-13;
constexpr double kLost = 1e-10;
constexpr int kOctavesOfNoise = 54;

int exponent_of(double size) { return static_cast<int>(bits_of(size) >> 52U); }

// The costs that have one binary exponent. Arrays have the other costs first, and then the terms.
struct Octave {
  void add(const Octave& other) {
    for (int kind = 0; kind < 2; ++kind) {
      count[kind] += other.count[kind];
      sum[kind] += other.sum[kind];
      differences[kind] += other.differences[kind];
    }
    negatives += other.negatives;
  }
  double costs() const { return count[0] + count[1]; }
  double mean() const { return (sum[0] + sum[1]) / costs(); }
  double levels(int kind) const { return count[kind] + differences[kind]; }

  std::array<double, 2> count{};
  std::array<double, 2> sum{};
  std::array<double, 2> differences{};  // of neighbours in a run
  double negatives = 0.0;
};

class Histogram {
 public:
  Histogram(double smallest, double largest)
      : first_(std::max(exponent_of(smallest) - kOctavesOfNoise, 0)),
        octaves_(exponent_of(largest) + 2 - first_) {}

  void add(Span<const double> costs, int kind, double weight) {
    double last = kInfinity;
    for (const double cost : costs) {
      const double size = std::abs(cost);
      if (size == 0.0 || size == kInfinity) continue;
      Octave& octave = octaves_[exponent_of(size) - first_];
      octave.count[kind] += weight;
      octave.sum[kind] += weight * size;
      octave.negatives += cost < 0.0 ? weight : 0.0;
      const double difference = std::abs(cost - last);
      last = cost;
      const bool is_real = difference > kNoise * size || (difference >= 1.0 && size < 0x1p53);
      if (is_real && difference < kInfinity) {
        octaves_[exponent_of(difference) - first_].differences[kind] += weight;
      }
    }
  }

  void describe(CostSurvey& survey) const {
    Octave all;
    for (const Octave& octave : octaves_) all.add(octave);
    find_ordinary(all, survey);
    find_quantiles(all, survey);
    survey.fine = find_fine(all);
  }

 private:
  // The ordinary costs end at a wide gap with a fair share of the costs below it, and few rewards
  // above it.
  void find_ordinary(const Octave& all, CostSurvey& survey) const {
    Octave below;
    int top = 0;
    for (int k = 0; k < static_cast<int>(octaves_.size()); ++k) {
      if (octaves_[k].costs() == 0.0) continue;
      if (k - top > kGapToBans && below.costs() >= kFairShare * all.costs() &&
          all.negatives - below.negatives <= 1 + (0.01 * all.costs())) {
        break;
      }
      below.add(octaves_[k]);
      top = k;
    }
    survey.typical = below.count[1] > 0.0 ? below.sum[1] / below.count[1] : below.mean();
    survey.high = octaves_[top].mean();
  }

  // The median gives the terms as much weight as the other costs, however many they are.
  void find_quantiles(const Octave& all, CostSurvey& survey) const {
    const auto share = [&all](const Octave& part, int kind) {
      return all.count[kind] > 0.0 ? part.count[kind] / all.count[kind]
                                   : part.costs() / all.costs();
    };
    Octave below;
    bool has_small = false;
    for (const Octave& octave : octaves_) {
      if (octave.costs() == 0.0) continue;
      below.add(octave);
      if (!has_small && std::max(share(below, 0), share(below, 1)) >= kFairShare) {
        has_small = true;
        if (octave.mean() >= kLost * survey.largest) survey.small = octave.mean() / 2;
      }
      survey.median = octave.mean();
      if (share(below, 0) + share(below, 1) >= 1.0) return;
    }
  }

  double find_fine(const Octave& all) const {
    Octave below;
    int top = 0;
    const auto is_fair = [&](int kind) {
      return below.levels(kind) > kFairShare * all.levels(kind);
    };
    for (int k = 0; k < static_cast<int>(octaves_.size()); ++k) {
      if (octaves_[k].levels(0) + octaves_[k].levels(1) == 0.0) continue;
      if (k - top > kGapAboveFine && (is_fair(0) || is_fair(1))) break;
      below.add(octaves_[k]);
      top = k;
    }
    return std::ldexp(1.0, first_ + top - 1022);
  }

  int first_;  // the exponent of the first octave
  std::vector<Octave> octaves_;
};

void note_extremes(Span<const double> costs, bool are_terms, CostSurvey& survey, double& count) {
  double smallest = survey.smallest;
  double largest = survey.largest;
  double lowest = 0.0;
  double total = 0.0;
  double negative = 0.0;
  for (const double cost : costs) {
    const double size = cost < kInfinity ? std::abs(cost) : 0.0;
    smallest = std::min(smallest, size > 0.0 ? size : kInfinity);
    largest = std::max(largest, size);
    lowest = std::min(lowest, cost);
    total += size;
    negative -= std::min(cost, 0.0);
  }
  survey.smallest = smallest;
  survey.largest = largest;
  survey.total += total;
  survey.negative += negative;
  if (are_terms) survey.lowest_term = std::min(survey.lowest_term, lowest);
  if (total > 0.0) count += static_cast<double>(costs.size());
}

// Whole runs, evenly spread, each with the weight of those that it stands for.
void take_sample(const CostWalk& walk, const std::array<double, 2>& counts, CostSurvey& survey,
                 Pacer& pacer) {
  Histogram histogram(survey.smallest, survey.largest);
  std::array<double, 2> owed = {0.0, 0.0};
  walk([&](Span<const double> costs, bool are_terms) {
    const int kind = are_terms ? 1 : 0;
    const double weight = std::max(counts[kind] / kSampleSize, 1.0);
    const auto size = static_cast<double>(costs.size());
    owed[kind] += size;
    pacer.advance(8);
    if (owed[kind] <= 0.0) return true;
    owed[kind] -= weight * size;
    histogram.add(costs, kind, weight);
    pacer.advance(costs.size());
    return true;
  });
  histogram.add({&survey.largest, 1}, counts[1] > 0.0 ? 1 : 0, 1e-9);
  histogram.describe(survey);
}

}  // namespace

bool walk_costs(const Problem& problem, const CostVisitor& visit) {
  constexpr std::size_t kLongestRun = 256;
  std::vector<double> run;
  const auto copy = [&](std::size_t begin, std::size_t end, bool are_terms, const auto& cost_of) {
    for (; begin < end; begin += kLongestRun) {
      run.resize(std::min(kLongestRun, end - begin));
      for (std::size_t k = 0; k < run.size(); ++k) run[k] = cost_of(begin + k);
      if (!visit({run.data(), run.size()}, are_terms)) return false;
    }
    return true;
  };
  const auto of_state = [&](std::size_t k) {
    return cost_of_state(problem, static_cast<Index>(k));
  };
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index first = problem.first_assignment(node);
    if (!copy(first, problem.first_assignment(node + 1), false, of_state)) return false;
  }
  if (!copy(problem.n_assignments(), count_states(problem), false, of_state)) return false;
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    const auto partners = problem.partners(a);
    const std::size_t lower =
        std::lower_bound(partners.begin(), partners.end(), a) - partners.begin();
    if (lower > 0 && !visit({problem.partner_costs(a).data(), lower}, true)) return false;
  }
  const std::vector<TripleTerm>& triples = problem.triples();
  return copy(0, triples.size(), true, [&](std::size_t k) { return triples[k].cost; });
}

CostSurvey survey_costs(const CostWalk& walk, double offset, Pacer& pacer) {
  CostSurvey survey;
  survey.offset = offset;
  std::array<double, 2> counts = {0.0, 0.0};
  walk([&](Span<const double> costs, bool are_terms) {
    note_extremes(costs, are_terms, survey, counts[are_terms ? 1 : 0]);
    pacer.advance(8 + costs.size());
    return true;
  });
  if (survey.largest == 0.0) return survey;
  take_sample(walk, counts, survey, pacer);
  survey.divisors = StepFinder(survey.median);
  walk([&](Span<const double> costs, bool /*are_terms*/) {
    pacer.advance(8 + (4 * costs.size()));
    return survey.divisors.add(costs);
  });
  survey.step = survey.divisors.step(survey.total, survey.negative, offset);
  return survey;
}

CostSurvey survey_costs(const Problem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  return survey_costs([&](const CostVisitor& visit) { walk_costs(problem, visit); },
                      problem.offset(), pacer);
}

CostSurvey with_products(CostSurvey rest, const CostSurvey& a, const CostSurvey& b, double size) {
  if (a.largest == 0.0 || b.largest == 0.0) return rest;
  const double smallest = a.smallest * b.smallest;
  rest.smallest = std::min(rest.smallest, smallest);
  rest.largest = std::max(rest.largest, a.largest * b.largest);
  rest.total += size;
  rest.negative += a.negative + b.negative > 0.0 ? size : 0.0;
  rest.fine = std::min(rest.fine, a.fine * b.fine);
  // Entries are few beside their products, and each one is an edge that could be lost.
  rest.small =
      std::min(rest.small, smallest >= kLost * rest.largest ? smallest : a.small * b.small);
  rest.divisors.add_products(a.divisors, b.divisors);
  rest.step = rest.divisors.step(rest.total, rest.negative, rest.offset);
  return rest;
}

}  // namespace dualmatch
