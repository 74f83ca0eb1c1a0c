#include "dualmatch/matrix_problem.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "dualmatch/limits.hpp"
#include "model/matrix_costs.hpp"
#include "model/matrix_expansion.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

std::string cell_name(const std::string& name, std::size_t row, std::size_t column) {
  return name + "[" + std::to_string(row) + ", " + std::to_string(column) + "]";
}

// It never expires, but `poll` may throw.
Deadline polling(const std::function<void()>& poll) {
  return Deadline(kInfinity, [&poll] {
    if (poll) poll();
    return false;
  });
}

void check_entries(const std::string& name, const SquareMatrix& matrix, Pacer& pacer) {
  for (Index row = 0; row < matrix.size(); ++row) {
    const auto values = matrix.values(row);
    pacer.advance(1 + values.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (std::abs(values[k]) <= kMaxMatrixEntry) continue;
      throw InputError(cell_name(name, row, matrix.columns(row)[k]) + " is " + quote(values[k]) +
                       "; it must be a number of magnitude " + quote(kMaxMatrixEntry) + " at most");
    }
  }
}

void check_linear(const std::vector<double>& linear, std::size_t n_nodes, std::size_t n_labels) {
  if (!linear.empty() && linear.size() != n_nodes * n_labels) {
    throw InputError("linear has " + std::to_string(linear.size()) +
                     " entries; it needs one for each node and label, " + std::to_string(n_nodes) +
                     " x " + std::to_string(n_labels));
  }
  for (std::size_t k = 0; k < linear.size(); ++k) {
    if (!is_cost(linear[k]))
      refuse_cost(cell_name("linear", k / n_labels, k % n_labels), linear[k]);
  }
}

}  // namespace

MatrixProblem::MatrixProblem(MatrixProblemData data, const std::function<void()>& poll)
    : data_(std::move(data)) {
  Deadline deadline = polling(poll);
  Pacer pacer(deadline);
  check_entries("A", data_.a, pacer);
  check_entries("B", data_.b, pacer);
  check_linear(data_.linear, n_nodes(), n_labels());
  check_costs("unassigned", data_.unassigned, n_nodes(), "node");
  check_costs("unused", data_.unused, n_labels(), "label");
  const bool fewer_nodes = n_nodes() <= n_labels();
  data_.unassigned.resize(n_nodes(), fewer_nodes ? kInfinity : 0.0);
  data_.unused.resize(n_labels(), fewer_nodes ? 0.0 : kInfinity);
  summary_ = std::make_shared<const MatrixSummary>(summarize_costs(*this, pacer));
}

double MatrixProblem::evaluate(const Matching& matching) const {
  check_matching("assignment", matching, n_nodes(), n_labels());
  Deadline never;
  return score(*this, matching, never).value();
}

Problem MatrixProblem::expand(const std::function<void()>& poll) const {
  Deadline deadline = polling(poll);
  return dualmatch::expand(*this, deadline);
}

}  // namespace dualmatch
