#include "matrix/bounds/rearrangement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "model/matrix_costs.hpp"

namespace dualmatch::matrix {
namespace {

using Lists = std::vector<std::vector<double>>;

// The entries by rank and sign, each list with the largest magnitude first. The diagonal has rank
// 0, and a row's k-th largest entry of a sign has rank k. The positive lists are the odd ones.
Lists sort_entries(const SquareMatrix& matrix, Pacer& pacer) {
  const auto is_larger = [&pacer](double x, double y) {
    pacer.advance(1);
    return std::abs(x) > std::abs(y);
  };
  Lists lists;
  const auto add = [&lists](std::size_t rank, double value) {
    if (lists.size() <= 2 * rank) lists.resize(2 * rank + 2);
    lists[2 * rank + (value > 0.0 ? 1 : 0)].push_back(value);
  };
  std::vector<double> entries;
  for (Index row = 0; row < matrix.size(); ++row) {
    const auto columns = matrix.columns(row);
    const auto values = matrix.values(row);
    entries.clear();
    for (std::size_t k = 0; k < values.size(); ++k) {
      columns[k] == row ? add(0, values[k]) : entries.push_back(values[k]);
    }
    std::sort(entries.begin(), entries.end(), is_larger);
    std::array<std::size_t, 2> ranks{};
    for (const double value : entries) add(++ranks[value > 0.0 ? 1 : 0], value);
    pacer.advance(1 + values.size());
  }
  for (std::vector<double>& list : lists) std::sort(list.begin(), list.end(), is_larger);
  return lists;
}

}  // namespace

// Only products of unlike signs count. Rounding moves each by half a unit in its last place, both
// here and in a matching's cost.
double rearrangement_bound(const MatrixProblem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  const Lists a = sort_entries(problem.a(), pacer);
  const Lists b = sort_entries(problem.b(), pacer);
  Sum bound = summary_of(problem).least_linear;
  double gains = 0.0;
  for (std::size_t kind = 0; kind < std::min(a.size(), b.size()); ++kind) {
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
