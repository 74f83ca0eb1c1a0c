#include "matrix/bounds/rearrangement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "model/matrix_costs.hpp"

namespace dualmatch::matrix {
namespace {

// The entries of each kind, with the largest magnitude first: off the diagonal the negative ones
// and the positive ones, and then the same on it.
using Entries = std::array<std::vector<double>, 4>;

Entries sort_entries(const SquareMatrix& matrix, Pacer& pacer) {
  Entries entries;
  for (Index row = 0; row < matrix.size(); ++row) {
    const auto columns = matrix.columns(row);
    const auto values = matrix.values(row);
    for (std::size_t k = 0; k < values.size(); ++k) {
      entries[(columns[k] == row ? 2 : 0) + (values[k] > 0.0 ? 1 : 0)].push_back(values[k]);
    }
    pacer.advance(1 + values.size());
  }
  for (std::vector<double>& kind : entries) {
    std::sort(kind.begin(), kind.end(), [&pacer](double x, double y) {
      pacer.advance(1);
      return std::abs(x) > std::abs(y);
    });
  }
  return entries;
}

}  // namespace

// Only products of unlike signs count. Rounding moves each by half a unit in its last place, both
// here and in a matching's cost.
double rearrangement_bound(const MatrixProblem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  const Entries a = sort_entries(problem.a(), pacer);
  const Entries b = sort_entries(problem.b(), pacer);
  Sum bound = summary_of(problem).least_linear;
  double gains = 0.0;
  for (std::size_t kind = 0; kind < a.size(); ++kind) {
    const std::vector<double>& unlike = b[kind ^ 1U];
    for_each_paced(0, std::min(a[kind].size(), unlike.size()), pacer, [&](std::size_t k) {
      const double product = a[kind][k] * unlike[k];
      bound.add(product);
      gains -= product;
    });
  }
  if (!summary_of(problem).is_exact) {
    bound.add(-1.5 * std::numeric_limits<double>::epsilon() * gains - kUnderflowMargin);
  }
  return bound.rounded_down();
}

double rearrangement_work(const MatrixProblem& problem) {
  return 80 * static_cast<double>(problem.a().n_entries() + problem.b().n_entries());
}

}  // namespace dualmatch::matrix
