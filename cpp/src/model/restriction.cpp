#include "model/restriction.hpp"

#include <algorithm>
#include <utility>

#include "model/states.hpp"
#include "model/terms.hpp"
#include "support/paced.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

// Adds the terms that the taken assignments reduce to one open assignment to its unary cost, and
// those that they complete to the constant.
void fold_taken(const Problem& whole, const std::vector<Choice>& choices, std::vector<Sum>& unary,
                Sum& constant, Pacer& pacer) {
  for (Index a = 0; a < whole.n_assignments(); ++a) {
    unary[a].add(whole.unary(a));
    if (choices[a] != Choice::kTaken) continue;
    constant.add(whole.unary(a));
    const auto partners = whole.partners(a);
    const auto costs = whole.partner_costs(a);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const Index b = partners[k];
      if (choices[b] == Choice::kOpen) unary[b].add(costs[k]);
      if (choices[b] == Choice::kTaken && b < a) constant.add(costs[k]);
    }
  }
  for (const TripleTerm& term : whole.triples()) {
    pacer.advance(1);
    int n_taken = 0;
    Index rest = kNoAssignment;
    for (const Index a : {term.a, term.b, term.c}) {
      if (choices[a] == Choice::kTaken) {
        ++n_taken;
      } else {
        rest = a;
      }
    }
    if (n_taken == 3) constant.add(term.cost);
    if (n_taken == 2) unary[rest].add(term.cost);
  }
}

// The position of each entry that `keep` marks, among those.
std::vector<Index> renumber(const std::vector<char>& keep, std::vector<Index>& kept) {
  std::vector<Index> number(keep.size(), -1);
  for (std::size_t i = 0; i < keep.size(); ++i) {
    if (keep[i] == 0) continue;
    number[i] = static_cast<Index>(kept.size());
    kept.push_back(static_cast<Index>(i));
  }
  return number;
}

double unless_ruled_out(const Problem& whole, const std::vector<Choice>& choices, Index state) {
  return choices[state] == Choice::kRuledOut ? kInfinity : cost_of_state(whole, state);
}

}  // namespace

std::optional<Restriction> Restriction::make(const Problem& whole, std::vector<Choice> choices,
                                             Deadline& deadline) {
  Restriction result;
  result.taken_.assign(whole.n_nodes(), kNoLabel);
  std::vector<char> label_taken(whole.n_labels(), 0);
  for (Index a = 0; a < whole.n_assignments(); ++a) {
    if (choices[a] != Choice::kTaken) continue;
    if (result.taken_[whole.node(a)] != kNoLabel || label_taken[whole.label(a)] != 0) return {};
    result.taken_[whole.node(a)] = whole.label(a);
    label_taken[whole.label(a)] = 1;
  }

  Sum constant;
  constant.add(whole.offset());
  std::vector<Sum> sums(whole.n_assignments());
  Pacer pacer(deadline);
  fold_taken(whole, choices, sums, constant, pacer);
  std::vector<double> unary(whole.n_assignments());
  std::vector<char> node_open(whole.n_nodes(), 0);
  std::vector<char> label_open(whole.n_labels(), 0);
  for (Index a = 0; a < whole.n_assignments(); ++a) {
    if (choices[a] != Choice::kOpen) continue;
    unary[a] = sums[a].rounded_down();
    if (result.taken_[whole.node(a)] != kNoLabel || label_taken[whole.label(a)] != 0 ||
        unary[a] == kInfinity) {
      choices[a] = Choice::kRuledOut;
    } else {
      node_open[whole.node(a)] = label_open[whole.label(a)] = 1;
    }
  }
  for (Index node = 0; node < whole.n_nodes(); ++node) {
    if (node_open[node] != 0 || result.taken_[node] != kNoLabel) continue;
    constant.add(unless_ruled_out(whole, choices, no_label_state(whole, node)));
  }
  for (Index label = 0; label < whole.n_labels(); ++label) {
    if (label_open[label] != 0 || label_taken[label] != 0) continue;
    constant.add(unless_ruled_out(whole, choices, unused_state(whole, label)));
  }
  if (constant.value() == kInfinity) return {};
  result.problem_.offset_ = constant.rounded_down();
  result.keep_open(whole, choices, unary, pacer);
  return result;
}

std::optional<Restriction> Restriction::fixing(const Problem& whole,
                                               const std::vector<Assignment>& fixed,
                                               Deadline& deadline,
                                               const std::vector<Assignment>& forbidden) {
  std::vector<Choice> choices(count_states(whole), Choice::kOpen);
  for (const auto& [node, label] : forbidden) {
    const Index state = state_of(whole, node, label);
    if (state != kNoAssignment) choices[state] = Choice::kRuledOut;
  }
  for (const auto& [node, label] : fixed) {
    const Index a = whole.find(node, label);
    if (a == kNoAssignment || choices[a] == Choice::kRuledOut) return {};
    choices[a] = Choice::kTaken;
  }
  return make(whole, std::move(choices), deadline);
}

Restriction Restriction::component(const Problem& whole, const std::vector<char>& has_node,
                                   Deadline& deadline) {
  std::vector<Choice> choices(count_states(whole), Choice::kOpen);
  for (Index a = 0; a < whole.n_assignments(); ++a) {
    if (has_node[whole.node(a)] == 0) choices[a] = Choice::kRuledOut;
  }
  Restriction result;
  result.taken_.assign(whole.n_nodes(), kNoLabel);
  Pacer pacer(deadline);
  result.keep_open(whole, choices, whole.unary_, pacer);
  return result;
}

void Restriction::keep_open(const Problem& whole, const std::vector<Choice>& choices,
                            const std::vector<double>& unary, Pacer& pacer) {
  std::vector<char> node_open(whole.n_nodes(), 0);
  std::vector<char> label_open(whole.n_labels(), 0);
  std::vector<Index> number(whole.n_assignments(), kNoAssignment);
  for (Index a = 0; a < whole.n_assignments(); ++a) {
    if (choices[a] != Choice::kOpen) continue;
    node_open[whole.node(a)] = label_open[whole.label(a)] = 1;
    number[a] = static_cast<Index>(assignments_.size());
    assignments_.push_back(a);
  }
  const std::vector<Index> node_number = renumber(node_open, nodes_);
  const std::vector<Index> label_number = renumber(label_open, labels_);
  for (const Index node : nodes_) {
    problem_.unassigned_.push_back(unless_ruled_out(whole, choices, no_label_state(whole, node)));
  }
  for (const Index label : labels_) {
    problem_.unused_.push_back(unless_ruled_out(whole, choices, unused_state(whole, label)));
  }
  for (const Index a : assignments_) {
    problem_.assignments_.push_back({node_number[whole.node(a)], label_number[whole.label(a)]});
    problem_.unary_.push_back(unary[a]);
  }
  problem_.index_assignments();
  keep_pairs(whole, number, pacer);
  keep_triples(whole, number, choices, pacer);
}

void Restriction::keep_pairs(const Problem& whole, const std::vector<Index>& number, Pacer& pacer) {
  std::size_t size = 0;
  problem_.partner_start_.assign(1, 0);
  for (const Index a : assignments_) {
    for (const Index b : whole.partners(a)) size += number[b] != kNoAssignment ? 1 : 0;
    problem_.partner_start_.push_back(size);
    pacer.advance(whole.partners(a).size());
  }
  // Every entry is written and then kept or not, which spares a branch that cannot be predicted.
  grow(problem_.partners_, size + 1, pacer);
  grow(problem_.partner_costs_, size + 1, pacer);
  size = 0;
  for (const Index a : assignments_) {
    const auto partners = whole.partners(a);
    const auto costs = whole.partner_costs(a);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const Index b = number[partners[k]];
      problem_.partners_[size] = b;
      problem_.partner_costs_[size] = costs[k];
      size += b != kNoAssignment ? 1 : 0;
    }
    pacer.advance(partners.size());
  }
  problem_.partners_.pop_back();
  problem_.partner_costs_.pop_back();
}

void Restriction::keep_triples(const Problem& whole, const std::vector<Index>& number,
                               const std::vector<Choice>& choices, Pacer& pacer) {
  std::vector<PairTerm> pairs;
  for (const TripleTerm& term : whole.triples()) {
    pacer.advance(1);
    const Index a = number[term.a];
    const Index b = number[term.b];
    const Index c = number[term.c];
    const auto taken = [&](Index end) { return choices[end] == Choice::kTaken; };
    if (a >= 0 && b >= 0 && c >= 0) append(problem_.triples_, {a, b, c, term.cost}, pacer);
    if (a >= 0 && b >= 0 && taken(term.c)) pairs.push_back({a, b, term.cost});
    if (a >= 0 && c >= 0 && taken(term.b)) pairs.push_back({a, c, term.cost});
    if (b >= 0 && c >= 0 && taken(term.a)) pairs.push_back({b, c, term.cost});
  }
  if (pairs.empty()) return;
  for (Index a = 0; a < problem_.n_assignments(); ++a) {
    const auto partners = problem_.partners(a);
    for (std::size_t k = 0; k < partners.size() && partners[k] < a; ++k) {
      append(pairs, {partners[k], a, problem_.partner_costs(a)[k]}, pacer);
    }
    pacer.advance(partners.size());
  }
  merge_pairs(pairs, assignments_.size(), pacer, Rounding::kDown);
  problem_.store_pairs(pairs, pacer);
}

Index Restriction::whole_state(const Problem& whole, Index state) const {
  if (state < problem_.n_assignments()) return assignments_[state];
  const Index label = label_of_state(problem_, state);
  return label == kNoLabel ? no_label_state(whole, nodes_[node_of_state(problem_, state)])
                           : unused_state(whole, labels_[label]);
}

Matching Restriction::lift(const Matching& matching, Matching whole) const {
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    whole[nodes_[node]] = matching[node] == kNoLabel ? kNoLabel : labels_[matching[node]];
  }
  return whole;
}

Matching Restriction::project(const Matching& whole) const {
  Matching matching(nodes_.size(), kNoLabel);
  for (Index node = 0; node < problem_.n_nodes(); ++node) {
    const Index wanted = whole[nodes_[node]];
    const auto found = std::lower_bound(labels_.begin(), labels_.end(), wanted);
    if (found == labels_.end() || *found != wanted) continue;
    const auto label = static_cast<Index>(found - labels_.begin());
    if (problem_.find(node, label) != kNoAssignment) matching[node] = label;
  }
  return matching;
}

}  // namespace dualmatch
