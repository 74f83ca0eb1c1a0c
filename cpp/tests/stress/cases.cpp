#include "cases.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "support/random.hpp"

namespace dualmatch::stress {
namespace {

enum class Values : std::uint8_t { kReal, kWhole, kDecimal, kPlateau, kNearTies, kRoots, kSpread };
constexpr std::array kValueNames = {"real",      "whole",     "decimal", "plateau",
                                    "near ties", "real ties", "spread"};

class Maker {
 public:
  explicit Maker(std::uint64_t seed)
      : random_(seed),
        values_(static_cast<Values>(random_.below(kValueNames.size()))),
        signs_(random_.below(3)),
        outliers_(chance(0.25) ? pick({0.02, 0.1}) : 0.0),
        bans_(chance(0.3) ? pick({0.05, 0.3}) : 0.0),
        n_nodes_(1 + random_.below(chance(0.1) ? 7 : 5)),
        n_labels_(chance(0.5) ? n_nodes_ : 1 + random_.below(6)) {}

  Case make() {
    Case result;
    const bool has_matrices = chance(0.25);
    if (has_matrices) {
      result.data = matrices();
    } else {
      result.data = terms();
    }
    result.options = options();
    result.is_of_unit_scale = values_ != Values::kSpread && n_nodes_ >= 4 && n_labels_ >= 4;
    result.description = std::string(has_matrices ? "matrices, " : "terms, ") +
                         kValueNames[static_cast<int>(values_)] + ", " + std::to_string(n_nodes_) +
                         " x " + std::to_string(n_labels_) + (outliers_ > 0.0 ? ", outliers" : "");
    return result;
  }

 private:
  bool chance(double share) { return random_.uniform() < share; }
  double pick(std::initializer_list<double> values) {
    return values.begin()[random_.below(values.size())];
  }

  double size() {
    switch (values_) {
      case Values::kReal:
        return 5 * random_.uniform();
      case Values::kWhole:
        return random_.below(6);
      case Values::kDecimal:
        return pick({5.5, 2.75, 0.825, 1.65, 0.1 * 11});
      case Values::kPlateau:
        return chance(0.9) ? 1.0 : 0.0;
      case Values::kNearTies:
        return pick({1.0, 2.0}) + (pick({1e-7, 1e-10, 1e-13, 1e-15}) * random_.below(4));
      case Values::kRoots:
        return std::sqrt(pick({2.0, 3.0}));
      case Values::kSpread:
        break;
    }
    return std::pow(10.0, (12 * random_.uniform()) - 6);
  }

  double finite_cost() {
    if (chance(outliers_))
      return pick({1e9, 1e12, 1e9, 1e12, -1e9, -1e12}) + (size() * random_.below(2));
    return signs_ == 0 || (signs_ == 1 && chance(0.5)) ? -size() : size();
  }
  double cost() { return chance(bans_) ? kInfinity : finite_cost(); }

  std::vector<double> unmatched_costs(Index count, bool may_be_complete) {
    std::vector<double> costs(count, 0.0);
    const int kind = random_.below(may_be_complete || chance(0.1) ? 4 : 2);
    for (double& entry : costs) entry = kind == 0 ? 0.0 : kind == 1 ? cost() : kInfinity;
    return costs;
  }

  // Twins get equal costs, since a cost is drawn for the kinds of its nodes and labels.
  std::vector<Index> kinds(Index count) {
    std::vector<Index> kind(count);
    std::iota(kind.begin(), kind.end(), 0);
    for (Index k = 1; has_twins_ && k < count; ++k) kind[k] = chance(0.4) ? kind[k - 1] : k;
    return kind;
  }

  // Some pairs of nodes, and some of labels, have a penalty whatever they are matched to.
  void add_neighbours(std::vector<double>& pairwise) {
    const auto draw = [this](Index size) {
      std::vector<char> are_near(static_cast<std::size_t>(size) * size);
      for (char& entry : are_near) entry = chance(0.35) ? 1 : 0;
      return [are_near, size](Index u, Index v) {
        return are_near[(std::min(u, v) * size) + std::max(u, v)] != 0;
      };
    };
    const auto nodes_are_near = draw(n_nodes_);
    const auto labels_are_near = draw(n_labels_);
    const Index cells = n_nodes_ * n_labels_;
    for (Index k = 0; k < cells * cells; ++k) {
      const auto [s, t] = std::pair(k / cells, k % cells);
      if (nodes_are_near(s / n_labels_, t / n_labels_) ||
          labels_are_near(s % n_labels_, t % n_labels_))
        pairwise[k] = std::abs(cost());
    }
  }

  ProblemData terms() {
    ProblemData data;
    data.n_nodes = n_nodes_;
    data.n_labels = n_labels_;
    const std::vector<Index> of_node = kinds(n_nodes_);
    const std::vector<Index> of_label = kinds(n_labels_);
    const Index cells = n_nodes_ * n_labels_;
    const double density = n_nodes_ > 5 ? 0.6 : pick({0.6, 1.0});
    const double shift = chance(0.15) ? pick({1e6, 1e9, -1e9, 1e12}) : 0.0;
    const double pair_density = pick({0.0, 0.1, 0.5, 1.0});
    std::vector<double> unary(cells);
    std::vector<double> pairwise(static_cast<std::size_t>(cells) * cells);
    for (double& entry : unary) entry = shift + (chance(0.5) ? cost() : finite_cost());
    for (double& entry : pairwise) entry = chance(pair_density) ? cost() : 0.0;
    if (chance(0.3)) add_neighbours(pairwise);
    std::vector<Index> kind;
    for (Index cell = 0; cell < cells; ++cell) {
      if (!chance(density)) continue;
      data.assignments.push_back({cell / n_labels_, cell % n_labels_});
      kind.push_back((of_node[cell / n_labels_] * n_labels_) + of_label[cell % n_labels_]);
      data.unary.push_back(unary[kind.back()]);
    }
    const double triple_density = chance(0.25) ? pick({0.02, 0.2}) : 0.0;
    for (Index c = 0; c < static_cast<Index>(kind.size()); ++c) {
      for (Index b = 0; b < c; ++b) {
        const auto [low, high] = std::minmax(kind[b], kind[c]);
        data.pairs.push_back({b, c, pairwise[(low * cells) + high]});
        for (Index a = 0; triple_density > 0.0 && a < b; ++a) {
          if (chance(triple_density)) data.triples.push_back({a, b, c, cost()});
        }
      }
    }
    data.unassigned = unmatched_costs(n_nodes_, n_nodes_ <= n_labels_);
    data.unused = unmatched_costs(n_labels_, n_labels_ <= n_nodes_);
    const double cancelling = -shift * std::min(n_nodes_, n_labels_);
    data.offset = chance(0.6) ? cancelling : pick({0.3, 1e9, -1e12, 1e15, -4e15});
    return data;
  }

  SquareMatrix matrix(Index size) {
    const std::vector<Index> kind = kinds(size);
    const bool is_symmetric = chance(0.6);
    const double density = pick({0.3, 1.0});
    const double shift = chance(0.1) ? 1e4 : 0.0;
    std::vector<double> drawn(static_cast<std::size_t>(size) * size);
    for (double& entry : drawn) {
      entry = shift + (chance(outliers_) ? pick({1e4, 1e6}) : chance(density) ? this->size() : 0.0);
      entry = signs_ == 1 && chance(0.5) ? -entry : entry;
    }
    const double sign = signs_ == 0 && chance(0.5) ? -1.0 : 1.0;
    const bool has_loops = chance(0.3);
    std::vector<double> entries;
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < size; ++j) {
        const bool flips = is_symmetric && kind[i] > kind[j];
        const double entry =
            flips ? drawn[(kind[j] * size) + kind[i]] : drawn[(kind[i] * size) + kind[j]];
        entries.push_back(i == j && !has_loops ? 0.0 : sign * entry);
      }
    }
    return SquareMatrix::dense(size, entries.data());
  }

  MatrixProblemData matrices() {
    MatrixProblemData data;
    data.a = matrix(n_nodes_);
    data.b = matrix(n_labels_);
    data.linear.resize(chance(0.4) ? n_nodes_ * n_labels_ : 0);
    for (double& entry : data.linear) entry = cost();
    data.unassigned = unmatched_costs(n_nodes_, n_nodes_ <= n_labels_);
    data.unused = unmatched_costs(n_labels_, n_labels_ <= n_nodes_);
    return data;
  }

  Options options() {
    Options options;
    options.gap = pick({0.0, 0.0, 1e-6, 1e-6, 0.05});
    options.seed = random_.next();
    options.threads = chance(0.1) ? 2 : 1;
    options.tighten = chance(0.7);
    options.time_limit = 60.0;
    for (int count = chance(0.2) ? 1 + random_.below(2) : 0; count > 0; --count) {
      options.fixed.push_back({random_.below(n_nodes_), random_.below(n_labels_)});
    }
    for (int count = chance(0.2) ? 1 + random_.below(3) : 0; count > 0; --count) {
      options.forbidden.push_back({random_.below(n_nodes_), random_.below(n_labels_ + 1) - 1});
    }
    if (!chance(0.3)) return options;
    Matching start(std::max(n_nodes_, n_labels_), kNoLabel);
    std::iota(start.begin(), start.begin() + n_labels_, 0);
    random_.shuffle(start);
    start.resize(n_nodes_);
    options.start = start;
    return options;
  }

  Random random_;
  Values values_;
  int signs_;  // rewards, both, or penalties
  double outliers_;
  double bans_;
  Index n_nodes_;
  Index n_labels_;
  bool has_twins_ = chance(0.25);
};

}  // namespace

Case make_case(std::uint64_t seed) { return Maker(Random(seed).next()).make(); }

}  // namespace dualmatch::stress
