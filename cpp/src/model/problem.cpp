#include "dualmatch/problem.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

#include "model/costs.hpp"
#include "model/terms.hpp"
#include "model/validate.hpp"
#include "support/paced.hpp"

namespace dualmatch {
namespace {

bool conflict(const Assignment& a, const Assignment& b) {
  return a.node == b.node || a.label == b.label;
}

// Puts the assignments in order of node, then label, and renumbers the terms to match.
void sort_assignments(ProblemData& data, Pacer& pacer) {
  const auto less = [](const Assignment& a, const Assignment& b) {
    return std::tie(a.node, a.label) < std::tie(b.node, b.label);
  };
  const auto out_of_order = [&](const Assignment& a, const Assignment& b) { return !less(a, b); };
  const std::vector<Assignment>& given = data.assignments;
  if (std::adjacent_find(given.begin(), given.end(), out_of_order) == given.end()) return;

  std::vector<Index> order(given.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
    pacer.advance(1);
    return less(given[a], given[b]);
  });
  std::vector<Index> rank(given.size());
  std::vector<Assignment> assignments(given.size());
  std::vector<double> unary(given.size());
  for (std::size_t k = 0; k < order.size(); ++k) {
    assignments[k] = given[order[k]];
    unary[k] = data.unary[order[k]];
    rank[order[k]] = static_cast<Index>(k);
    if (k > 0 && out_of_order(assignments[k - 1], assignments[k])) {
      throw InputError(entry_name("assignments", order[k]) + " repeats " +
                       entry_name("assignments", order[k - 1]) + ": node " +
                       std::to_string(assignments[k].node) + ", label " +
                       std::to_string(assignments[k].label));
    }
  }
  data.assignments = std::move(assignments);
  data.unary = std::move(unary);
  for (PairTerm& term : data.pairs) term = {rank[term.a], rank[term.b], term.cost};
  for (TripleTerm& term : data.triples) {
    term = {rank[term.a], rank[term.b], rank[term.c], term.cost};
  }
}

// Leaves the canonical triples; those that repeat an assignment join the pairs.
void canonicalize_triples(ProblemData& data, Pacer& pacer) {
  const std::vector<Assignment>& all = data.assignments;
  std::size_t kept = 0;
  for (const TripleTerm& term : data.triples) {
    pacer.advance(1);
    std::array<Index, 3> ends = {term.a, term.b, term.c};
    std::sort(ends.begin(), ends.end());
    const auto [a, b, c] = ends;
    if (a == b || b == c) {
      data.pairs.push_back({a, c, term.cost});
    } else if (!conflict(all[a], all[b]) && !conflict(all[a], all[c]) &&
               !conflict(all[b], all[c])) {
      data.triples[kept++] = {a, b, c, term.cost};
    }
  }
  data.triples.resize(kept);
  merge_triples(data.triples, pacer);
}

// Leaves each pair once, with a < b, in lexicographic order.
void canonicalize_pairs(ProblemData& data, Pacer& pacer) {
  std::size_t kept = 0;
  for (const PairTerm& term : data.pairs) {
    pacer.advance(1);
    if (term.a == term.b) {
      data.unary[term.a] += term.cost;
    } else if (!conflict(data.assignments[term.a], data.assignments[term.b])) {
      data.pairs[kept++] = {std::min(term.a, term.b), std::max(term.a, term.b), term.cost};
    }
  }
  data.pairs.resize(kept);
  merge_pairs(data.pairs, data.assignments.size(), pacer);
}

}  // namespace

Problem::Problem(ProblemData data, const std::function<void()>& poll) {
  Deadline deadline(kInfinity, [&] {
    if (poll) poll();
    return false;
  });
  Pacer pacer(deadline);
  check_data(data);
  data.unary.resize(data.assignments.size());
  data.unassigned.resize(data.n_nodes);
  data.unused.resize(data.n_labels);
  sort_assignments(data, pacer);
  canonicalize_triples(data, pacer);
  canonicalize_pairs(data, pacer);

  assignments_ = std::move(data.assignments);
  unary_ = std::move(data.unary);
  unassigned_ = std::move(data.unassigned);
  unused_ = std::move(data.unused);
  offset_ = data.offset;
  triples_ = std::move(data.triples);
  index_assignments();
  store_pairs(data.pairs, pacer);
}

void Problem::index_assignments() {
  node_start_.assign(unassigned_.size() + 1, 0);
  label_start_.assign(unused_.size() + 1, 0);
  for (const Assignment& assignment : assignments_) {
    ++node_start_[assignment.node + 1];
    ++label_start_[assignment.label + 1];
  }
  std::partial_sum(node_start_.begin(), node_start_.end(), node_start_.begin());
  std::partial_sum(label_start_.begin(), label_start_.end(), label_start_.begin());
  std::vector<Index> next = label_start_;
  by_label_.resize(assignments_.size());
  for (Index a = 0; a < n_assignments(); ++a) by_label_[next[label(a)]++] = a;
}

void Problem::store_pairs(const std::vector<PairTerm>& pairs, Pacer& pacer) {
  partner_start_.assign(assignments_.size() + 1, 0);
  for (const PairTerm& term : pairs) {
    pacer.advance(1);
    ++partner_start_[term.a + 1];
    ++partner_start_[term.b + 1];
  }
  std::partial_sum(partner_start_.begin(), partner_start_.end(), partner_start_.begin());
  grow(partners_, 2 * pairs.size(), pacer);
  grow(partner_costs_, 2 * pairs.size(), pacer);
  std::vector<std::size_t> next = partner_start_;
  // Lexicographic input fills every row in ascending order.
  for (const PairTerm& term : pairs) {
    pacer.advance(1);
    partners_[next[term.a]] = term.b;
    partner_costs_[next[term.a]++] = term.cost;
    partners_[next[term.b]] = term.a;
    partner_costs_[next[term.b]++] = term.cost;
  }
}

Index Problem::find(Index node, Index label) const {
  const auto begin = assignments_.begin() + node_start_[node];
  const auto end = assignments_.begin() + node_start_[node + 1];
  const auto found =
      std::partition_point(begin, end, [label](const Assignment& a) { return a.label < label; });
  return found != end && found->label == label ? static_cast<Index>(found - assignments_.begin())
                                               : kNoAssignment;
}

double Problem::pair_cost(Index a, Index b) const {
  const auto row = partners(a);
  const Index* found = std::lower_bound(row.begin(), row.end(), b);
  return found != row.end() && *found == b ? partner_costs(a)[found - row.begin()] : 0.0;
}

double Problem::evaluate(const Matching& matching) const {
  check_matching("assignment", matching, n_nodes(), n_labels());
  return score(*this, matching).value();
}

ProblemData Problem::data() const {
  ProblemData data{n_nodes(), n_labels(),  assignments_, unary_, {},
                   triples_,  unassigned_, unused_,      offset_};
  data.pairs.reserve(n_pairs());
  for (Index a = 0; a < n_assignments(); ++a) {
    const auto row = partners(a);
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (row[k] > a) data.pairs.push_back({a, row[k], partner_costs(a)[k]});
    }
  }
  return data;
}

}  // namespace dualmatch
