#include "model/matrix_expansion.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "dualmatch/limits.hpp"
#include "model/matrix_links.hpp"
#include "model/memory.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

// The list that is written here, and the Problem that is built from it.
constexpr double kBytesPerPair = 56;
constexpr double kBytesPerAssignment = 64;
constexpr const char* kAdvice = "method 'auto' solves it in factored form";

// The number of ordered pairs of vertices with an entry in either direction.
double count_links(const SquareMatrix& matrix) {
  double count = 0;
  for (Index i = 0; i < matrix.size(); ++i) {
    for (const Index j : matrix.columns(i)) {
      if (j != i) count += matrix.at(j, i) != 0.0 ? 1 : 2;
    }
  }
  return count;
}

double count_assignments(const MatrixProblem& problem) {
  const std::vector<double>& linear = problem.data().linear;
  return static_cast<double>(problem.n_nodes()) * problem.n_labels() -
         static_cast<double>(std::count(linear.begin(), linear.end(), kInfinity));
}

void require_room(double n_assignments, double n_pairs) {
  const std::string what = "writing out the " + quote(n_assignments) + " assignments and up to " +
                           quote(n_pairs) + " pair terms of these matrices";
  if (n_assignments > kMaxAssignments || n_pairs > kMaxTerms) {
    throw LimitError(what + " would pass the limits of " + quote(kMaxAssignments) + " and " +
                     quote(kMaxTerms) + "; " + kAdvice);
  }
  require_memory(kBytesPerAssignment * n_assignments + kBytesPerPair * n_pairs, what, kAdvice);
}

}  // namespace

double count_expanded_pairs(const MatrixProblem& problem) {
  const double all = count_links(problem.a()) * count_links(problem.b()) / 2;
  const double n_assignments = count_assignments(problem);
  return std::min(all, n_assignments * n_assignments / 2);
}

ProblemData expansion(const MatrixProblem& problem, Deadline& deadline) {
  require_room(count_assignments(problem), count_expanded_pairs(problem));
  Pacer pacer(deadline);
  ProblemData data;
  data.n_nodes = problem.n_nodes();
  data.n_labels = problem.n_labels();
  data.unassigned = problem.data().unassigned;
  data.unused = problem.data().unused;
  std::vector<std::vector<Index>> number(data.n_nodes);
  for (Index node = 0; node < data.n_nodes; ++node) {
    number[node].assign(data.n_labels, kNoAssignment);
    const double loop = problem.a().at(node, node);
    for (Index label = 0; label < data.n_labels; ++label) {
      if (problem.linear(node, label) == kInfinity) continue;
      number[node][label] = static_cast<Index>(data.assignments.size());
      data.assignments.push_back({node, label});
      data.unary.push_back(problem.linear(node, label) + loop * problem.b().at(label, label));
    }
    pacer.advance(data.n_labels);
  }

  const auto node_links = links_of(problem.a());
  const auto label_links = links_of(problem.b());
  for (const auto& [node, label] : data.assignments) {
    for (const Link& x : node_links[node]) {
      if (x.other < node) continue;
      for (const Link& y : label_links[label]) {
        const Index partner = number[x.other][y.other];
        const double cost = x.out * y.out + x.in * y.in;
        if (partner != kNoAssignment && cost != 0.0) {
          data.pairs.push_back({number[node][label], partner, cost});
        }
      }
      pacer.advance(1 + label_links[label].size());
    }
  }
  return data;
}

}  // namespace dualmatch
