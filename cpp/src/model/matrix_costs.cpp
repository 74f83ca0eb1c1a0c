#include "model/matrix_costs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace dualmatch {
namespace {

// Many, so that a matching that was found just before time ran out is not lost.
constexpr std::size_t kEntriesBetweenChecks = 1'000'000;
constexpr double kMomentError = 16 * std::numeric_limits<double>::epsilon();

// Of the finite numbers that it is given, and 0.
struct Moments {
  void add(double value) {
    if (value == 0.0 || value == kInfinity) return;
    (value > 0.0 ? positive : negative).add(value);
    squares.add(value * value);
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }

  double sum() const { return positive.value() + negative.value(); }
  double size() const { return positive.value() - negative.value(); }
  double largest() const { return std::max(highest, -lowest); }

  // The distance from their mean, among so many cells, rounded up.
  double spread(double n_cells) const {
    return std::sqrt(squares.value() * (1 + kMomentError) - sum() * sum() / n_cells);
  }

  Sum positive;
  Sum negative;
  Sum squares;
  double lowest = 0.0;
  double highest = 0.0;
};

Moments moments_of(const SquareMatrix& matrix, Pacer& pacer) {
  Moments moments;
  for (Index row = 0; row < matrix.size(); ++row) {
    for (const double value : matrix.values(row)) moments.add(value);
    pacer.advance(1 + matrix.values(row).size());
  }
  return moments;
}

CostSurvey survey_entries(const SquareMatrix& matrix, Pacer& pacer) {
  const auto walk = [&matrix](const CostVisitor& visit) {
    for (Index row = 0; row < matrix.size(); ++row) {
      if (!visit(matrix.values(row), true)) return;
    }
  };
  return survey_costs(walk, 0.0, pacer);
}

// Of all but the products.
CostSurvey survey_rest(const MatrixProblem& problem, Pacer& pacer) {
  const MatrixProblemData& data = problem.data();
  const auto walk = [&data](const CostVisitor& visit) {
    const std::size_t width = std::max<std::size_t>(data.unused.size(), 1);
    for (const std::vector<double>* costs : {&data.linear, &data.unassigned, &data.unused}) {
      for (std::size_t first = 0; first < costs->size(); first += width) {
        if (!visit({costs->data() + first, std::min(width, costs->size() - first)}, false)) return;
      }
    }
  };
  return survey_costs(walk, 0.0, pacer);
}

bool is_symmetric(const SquareMatrix& matrix, Pacer& pacer) {
  std::vector<std::size_t> seen(matrix.size(), 0);  // of each row, as the mirror of a column
  for (Index row = 0; row < matrix.size(); ++row) {
    const auto columns = matrix.columns(row);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const std::size_t place = seen[columns[k]]++;
      const auto mirror = matrix.columns(columns[k]);
      if (place == mirror.size() || mirror[place] != row ||
          matrix.values(columns[k])[place] != matrix.values(row)[k]) {
        return false;
      }
    }
    pacer.advance(1 + (4 * columns.size()));
  }
  return true;
}

CostSurvey survey_loops(const SquareMatrix& matrix, Pacer& pacer) {
  std::vector<double> loops(matrix.size());
  for (Index k = 0; k < matrix.size(); ++k) loops[k] = matrix.at(k, k);
  return survey_costs([&](const CostVisitor& visit) { visit({loops.data(), loops.size()}, true); },
                      0.0, pacer);
}

CostSurvey survey_all(const MatrixProblem& problem, const CostSurvey& rest, double quadratic_size,
                      Pacer& pacer) {
  const CostSurvey a = survey_entries(problem.a(), pacer);
  const CostSurvey b = survey_entries(problem.b(), pacer);
  CostSurvey all = with_products(rest, a, b, quadratic_size);
  if (quadratic_size == 0.0 || all.step.size == 0.0 || !is_symmetric(problem.a(), pacer) ||
      !is_symmetric(problem.b(), pacer)) {
    return all;
  }
  // Off the diagonals, every product is then paid twice.
  StepFinder divisors = rest.divisors;
  divisors.add_products(a.divisors, b.divisors, 2);
  const CostSurvey of_a = survey_loops(problem.a(), pacer);
  const CostSurvey of_b = survey_loops(problem.b(), pacer);
  if (of_a.largest > 0.0 && of_b.largest > 0.0) divisors.add_products(of_a.divisors, of_b.divisors);
  const CostStep step = divisors.step(2 * all.total, all.negative, 0.0);
  if (step.size > all.step.size) all.step = step;
  return all;
}

double extreme_entry_bound(const Moments& x, const Moments& y) {
  return (x.positive.value() * y.lowest + x.negative.value() * y.highest) * (1 + kMomentError);
}

// With zeros added to both matrices, any matching is a permutation of `side` rows and columns.
double correlation_bound(const Moments& a, const Moments& b, double side) {
  constexpr double kLeastSafeSquare = 1e-250;  // below this, underflow loses part of the sum
  if (std::min(a.squares.value(), b.squares.value()) < kLeastSafeSquare) return -kInfinity;
  const double n_cells = side * side;
  const double scale = std::sqrt(a.squares.value()) * std::sqrt(b.squares.value());
  return a.sum() * b.sum() / n_cells - a.spread(n_cells) * b.spread(n_cells) - kMomentError * scale;
}

double count_finite(const std::vector<double>& costs) {
  return static_cast<double>(costs.size() - std::count(costs.begin(), costs.end(), kInfinity));
}

// Counts the assignments, and returns what the costs other than the products add up to at least.
Sum survey_linear(const MatrixProblem& problem, MatrixSummary& summary, Pacer& pacer) {
  Sum bound;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    double cheapest = problem.has_linear() ? kInfinity : 0.0;
    double n_allowed = problem.n_labels();
    for (Index label = 0; problem.has_linear() && label < problem.n_labels(); ++label) {
      cheapest = std::min(cheapest, problem.linear(node, label));
      n_allowed -= problem.linear(node, label) == kInfinity ? 1 : 0;
    }
    bound.add(std::min(cheapest, problem.unassigned(node)));
    summary.n_assignments += n_allowed;
    summary.most_labels = std::max(summary.most_labels, n_allowed);
    pacer.advance(problem.has_linear() ? problem.n_labels() : 1);
  }
  for (const double cost : problem.data().unused) bound.add(std::min(cost, 0.0));
  return bound;
}

}  // namespace

Sum score(const MatrixProblem& problem, const Matching& matching, Deadline& deadline) {
  std::size_t n_read = 0;
  Sum sum;
  std::vector<char> used(problem.n_labels(), 0);
  std::vector<double> b_row(problem.n_labels(), 0.0);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index label = matching[node];
    if (label == kNoLabel) {
      sum.add(problem.unassigned(node));
      continue;
    }
    sum.add(used[label] != 0 ? kInfinity : problem.linear(node, label));
    used[label] = 1;
    const auto labels = problem.b().columns(label);
    const auto b_values = problem.b().values(label);
    for (std::size_t k = 0; k < labels.size(); ++k) b_row[labels[k]] = b_values[k];
    const auto nodes = problem.a().columns(node);
    const auto a_values = problem.a().values(node);
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const Index other = matching[nodes[k]];
      if (other != kNoLabel) sum.add(a_values[k] * b_row[other]);
    }
    for (const Index other : labels) b_row[other] = 0.0;
    n_read += 32 + nodes.size() + labels.size();
    if (n_read < kEntriesBetweenChecks) continue;
    n_read = 0;
    deadline.check();
  }
  for (Index label = 0; label < problem.n_labels(); ++label) {
    if (used[label] == 0) sum.add(problem.unused(label));
  }
  return sum;
}

MatrixSummary summarize_costs(const MatrixProblem& problem, Pacer& pacer) {
  const MatrixProblemData& data = problem.data();
  const Moments a = moments_of(data.a, pacer);
  const Moments b = moments_of(data.b, pacer);
  const double n_nodes = problem.n_nodes();
  const double n_labels = problem.n_labels();
  const double side =
      std::min(n_labels + count_finite(data.unassigned), n_nodes + count_finite(data.unused));

  MatrixSummary summary;
  summary.quadratic_size = std::min(a.size() * b.largest(), b.size() * a.largest());
  const CostSurvey rest = survey_rest(problem, pacer);
  summary.costs = survey_all(problem, rest, summary.quadratic_size, pacer);
  summary.is_exact =
      summary.quadratic_size + rest.largest < 0x1p50 * summary.costs.divisors.unit() &&
      summary.costs.smallest > 0x1p-900;
  summary.least_linear = survey_linear(problem, summary, pacer);
  Sum bound = summary.least_linear;
  bound.add(std::max({extreme_entry_bound(a, b), extreme_entry_bound(b, a),
                      correlation_bound(a, b, std::max({side, n_nodes, n_labels}))}));
  summary.bound = bound.rounded_down();
  return summary;
}

}  // namespace dualmatch
