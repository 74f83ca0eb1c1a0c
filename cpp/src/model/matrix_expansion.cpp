#include "model/matrix_expansion.hpp"

#include <algorithm>

#include <string>
#include <utility>
#include <vector>

#include "dualmatch/limits.hpp"
#include "model/matrix_costs.hpp"
#include "model/matrix_rows.hpp"
#include "model/validate.hpp"
#include "support/memory.hpp"

namespace dualmatch {
namespace {

// For the lists that are written here, and the Problem that is built from them.
constexpr double kBytesPerExpandedPair = 56;
constexpr double kBytesPerExpandedAssignment = 64;

void require_room_to_expand(double n_assignments, double n_pairs) {
  const std::string what = "writing out the " + quote(n_assignments) + " assignments and up to " +
                           quote(n_pairs) + " pair terms of these matrices";
  const std::string advice = "method 'auto' solves them in factored form";
  if (n_assignments > kMaxAssignments || n_pairs > kMaxTerms) {
    throw LimitError(what + " would pass the limits of " + quote(kMaxAssignments) + " and " +
                     quote(kMaxTerms) + "; " + advice);
  }
  require_memory(kBytesPerExpandedAssignment * n_assignments + kBytesPerExpandedPair * n_pairs,
                 what, advice);
}

// Lists the assignments with their costs, and returns the number of each (node, label).
std::vector<std::vector<Index>> write_assignments(const MatrixProblem& problem, ProblemData& data,
                                                  Pacer& pacer) {
  std::vector<std::vector<Index>> number(data.n_nodes);
  for (Index node = 0; node < data.n_nodes; ++node) {
    number[node].assign(data.n_labels, kNoAssignment);
    const double loop = problem.a().at(node, node);
    for (Index label = 0; label < data.n_labels; ++label) {
      const double cost = problem.linear(node, label);
      if (cost == kInfinity) continue;
      number[node][label] = static_cast<Index>(data.assignments.size());
      data.assignments.push_back({node, label});
      Sum unary;
      unary.add(cost);
      if (loop != 0.0) unary.add(loop * problem.b().at(label, label));
      data.unary.push_back(unary.rounded_down());  // so that its bounds hold for the matrices
    }
    pacer.advance(data.n_labels);
  }
  return number;
}

}  // namespace

double count_expanded_pairs(const MatrixProblem& problem) {
  const MatrixSummary& summary = summary_of(problem);
  const double of_entries = static_cast<double>(problem.a().n_entries()) * problem.b().n_entries();
  const double of_lists =
      static_cast<double>(problem.a().n_entries()) * summary.most_labels * summary.most_labels;
  return std::min({of_entries, of_lists, summary.n_assignments * summary.n_assignments / 2});
}

Problem expand(const MatrixProblem& problem, Deadline& deadline) {
  const double n_assignments = summary_of(problem).n_assignments;
  const double most_pairs = count_expanded_pairs(problem);
  require_room_to_expand(n_assignments, most_pairs);
  ProblemData data;
  data.n_nodes = problem.n_nodes();
  data.n_labels = problem.n_labels();
  data.unassigned = problem.data().unassigned;
  data.unused = problem.data().unused;
  data.assignments.reserve(static_cast<std::size_t>(n_assignments));
  data.unary.reserve(static_cast<std::size_t>(n_assignments));
  data.pairs.reserve(static_cast<std::size_t>(most_pairs));

  Pacer pacer(deadline);
  const auto number = write_assignments(problem, data, pacer);
  const BothWays a(problem.a(), pacer);
  const BothWays b(problem.b(), pacer);
  for (const Assignment& first : data.assignments) {
    merge_rows(a.out, a.in, first.node, [&](Index node, double a_out, double a_in) {
      if (node < first.node) return;
      merge_rows(b.out, b.in, first.label, [&](Index label, double b_out, double b_in) {
        Sum both_ways;
        both_ways.add(a_out * b_out);
        both_ways.add(a_in * b_in);
        const double cost = both_ways.rounded_down();
        if (cost == 0.0 || number[node][label] == kNoAssignment) return;
        data.pairs.push_back({number[first.node][first.label], number[node][label], cost});
      });
      pacer.advance(b.out.length(first.label) + b.in.length(first.label));
    });
    pacer.advance(1 + a.out.length(first.node) + a.in.length(first.node));
  }
  return Problem(std::move(data), [&deadline] { deadline.check(); });
}

}  // namespace dualmatch
