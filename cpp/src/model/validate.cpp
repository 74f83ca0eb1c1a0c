#include "model/validate.hpp"

#include <cmath>
#include <initializer_list>

namespace dualmatch {
namespace {

[[noreturn]] void refuse_index(const std::string& entry, const std::string& kind, Index index,
                               std::int64_t count) {
  throw InputError(entry + ": " + kind + " " + std::to_string(index) +
                   " is out of range; the problem has " + std::to_string(count) + " " + kind + "s");
}

void check_term(const char* name, const char* cost_name, std::size_t position,
                std::initializer_list<Index> assignments, double cost, Index n_assignments) {
  for (const Index a : assignments) {
    if (a < 0 || a >= n_assignments) {
      refuse_index(entry_name(name, position), "assignment", a, n_assignments);
    }
  }
  if (!is_cost(cost)) refuse_cost(entry_name(cost_name, position), cost);
}

}  // namespace

std::string entry_name(const std::string& name, std::size_t position) {
  return name + "[" + std::to_string(position) + "]";
}

void refuse_cost(const std::string& entry, double value) {
  const std::string rule = std::isfinite(value)
                               ? "a cost's magnitude must be at most " + quote(kMaxCost)
                               : "a cost must be a finite number";
  throw InputError(entry + " is " + quote(value) + "; " + rule + ", or +inf to forbid");
}

void check_count(const std::string& name, std::int64_t count, std::int64_t limit) {
  const std::string fact = name + " is " + std::to_string(count);
  if (count < 0) throw InputError(fact + "; it must not be negative");
  if (count > limit) throw LimitError(fact + "; the limit is " + std::to_string(limit));
}

void check_costs(const std::string& name, const std::vector<double>& costs, std::size_t count,
                 const std::string& owner) {
  if (!costs.empty() && costs.size() != count) {
    throw InputError(name + " has " + std::to_string(costs.size()) +
                     " entries; it needs one for each " + owner + ", " + std::to_string(count));
  }
  for (std::size_t i = 0; i < costs.size(); ++i) {
    if (!is_cost(costs[i])) refuse_cost(entry_name(name, i), costs[i]);
  }
}

void check_assignments(const std::string& name, const std::vector<Assignment>& assignments,
                       Index n_nodes, Index n_labels, Index least_label) {
  for (std::size_t i = 0; i < assignments.size(); ++i) {
    const auto [node, label] = assignments[i];
    if (node < 0 || node >= n_nodes) refuse_index(entry_name(name, i), "node", node, n_nodes);
    if (label < least_label || label >= n_labels)
      refuse_index(entry_name(name, i), "label", label, n_labels);
  }
}

void check_data(const ProblemData& data) {
  check_count("n_nodes", data.n_nodes, kMaxNodes);
  check_count("n_labels", data.n_labels, kMaxNodes);
  check_count("the number of assignments", static_cast<std::int64_t>(data.assignments.size()),
              kMaxAssignments);
  check_count("the number of pairs", static_cast<std::int64_t>(data.pairs.size()), kMaxTerms);
  check_count("the number of triples", static_cast<std::int64_t>(data.triples.size()), kMaxTerms);
  check_assignments("assignments", data.assignments, data.n_nodes, data.n_labels);
  check_costs("unary", data.unary, data.assignments.size(), "assignment");
  check_costs("unassigned", data.unassigned, data.n_nodes, "node");
  check_costs("unused", data.unused, data.n_labels, "label");
  if (!(std::abs(data.offset) <= kMaxCost)) {
    throw InputError("offset is " + quote(data.offset) + "; it must be a number of magnitude " +
                     quote(kMaxCost) + " at most");
  }
  const auto count = static_cast<Index>(data.assignments.size());
  for (std::size_t i = 0; i < data.pairs.size(); ++i) {
    const PairTerm& term = data.pairs[i];
    check_term("pairs", "pairwise", i, {term.a, term.b}, term.cost, count);
  }
  for (std::size_t i = 0; i < data.triples.size(); ++i) {
    const TripleTerm& term = data.triples[i];
    check_term("triples", "ternary", i, {term.a, term.b, term.c}, term.cost, count);
  }
}

void check_matching(const std::string& name, const Matching& matching, Index n_nodes,
                    Index n_labels) {
  if (matching.size() != static_cast<std::size_t>(n_nodes)) {
    throw InputError(name + " has " + std::to_string(matching.size()) +
                     " entries; it needs one for each node, " + std::to_string(n_nodes));
  }
  for (std::size_t i = 0; i < matching.size(); ++i) {
    if (matching[i] < kNoLabel || matching[i] >= n_labels) {
      refuse_index(entry_name(name, i), "label", matching[i], n_labels);
    }
  }
}

}  // namespace dualmatch
