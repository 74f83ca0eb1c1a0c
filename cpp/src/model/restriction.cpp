#include "model/restriction.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "model/sum.hpp"
#include "model/terms.hpp"

namespace dualmatch {
namespace {

// Adds the terms that the taken assignments reduce to one open assignment to its unary cost, and
// those that they complete to the constant.
void fold_taken(const Problem& whole, const std::vector<Choice>& choices, std::vector<Sum>& unary,
                Sum& constant) {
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

}  // namespace

std::optional<Restriction> Restriction::make(const Problem& whole, std::vector<Choice> choices) {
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
  fold_taken(whole, choices, sums, constant);
  std::vector<double> unary(whole.n_assignments());
  std::vector<double> worst_fold(whole.n_nodes(), 0.0);
  std::vector<char> node_open(whole.n_nodes(), 0);
  std::vector<char> label_open(whole.n_labels(), 0);
  for (Index a = 0; a < whole.n_assignments(); ++a) {
    if (choices[a] != Choice::kOpen) continue;
    const Index node = whole.node(a);
    unary[a] = sums[a].value();
    if (result.taken_[node] != kNoLabel || label_taken[whole.label(a)] != 0 ||
        unary[a] == kInfinity) {
      choices[a] = Choice::kRuledOut;
      continue;
    }
    node_open[node] = label_open[whole.label(a)] = 1;
    worst_fold[node] = std::max(worst_fold[node], sums[a].remainder());
  }
  for (Index node = 0; node < whole.n_nodes(); ++node) {
    if (node_open[node] == 0 && result.taken_[node] == kNoLabel) {
      constant.add(whole.unassigned(node));
    }
    result.rounding_error_ += worst_fold[node];
  }
  for (Index label = 0; label < whole.n_labels(); ++label) {
    if (label_open[label] == 0 && label_taken[label] == 0) constant.add(whole.unused(label));
  }
  if (constant.value() == kInfinity) return {};
  result.rounding_error_ += constant.remainder();

  Problem& part = result.problem_;
  part.offset_ = constant.value();
  const std::vector<Index> node_number = renumber(node_open, result.nodes_);
  const std::vector<Index> label_number = renumber(label_open, result.labels_);
  for (const Index node : result.nodes_) part.unassigned_.push_back(whole.unassigned(node));
  for (const Index label : result.labels_) part.unused_.push_back(whole.unused(label));
  for (Index a = 0; a < whole.n_assignments(); ++a) {
    if (choices[a] != Choice::kOpen) continue;
    result.assignments_.push_back(a);
    part.assignments_.push_back({node_number[whole.node(a)], label_number[whole.label(a)]});
    part.unary_.push_back(unary[a]);
  }
  part.index_assignments();
  result.keep_terms(whole, choices);
  return result;
}

void Restriction::keep_terms(const Problem& whole, const std::vector<Choice>& choices) {
  std::vector<Index> number(whole.n_assignments(), kNoAssignment);
  for (Index a = 0; a < problem_.n_assignments(); ++a) number[assignments_[a]] = a;

  std::vector<PairTerm> pairs;
  for (Index a = 0; a < problem_.n_assignments(); ++a) {
    const auto partners = whole.partners(assignments_[a]);
    const auto costs = whole.partner_costs(assignments_[a]);
    const Index* later = std::upper_bound(partners.begin(), partners.end(), assignments_[a]);
    for (std::size_t k = later - partners.begin(); k < partners.size(); ++k) {
      const Index b = number[partners[k]];
      if (b != kNoAssignment) pairs.push_back({a, b, costs[k]});
    }
  }
  const std::size_t n_sorted = pairs.size();
  for (const TripleTerm& term : whole.triples()) {
    const Index a = number[term.a];
    const Index b = number[term.b];
    const Index c = number[term.c];
    const auto taken = [&](Index end) { return choices[end] == Choice::kTaken; };
    if (a >= 0 && b >= 0 && c >= 0) problem_.triples_.push_back({a, b, c, term.cost});
    if (a >= 0 && b >= 0 && taken(term.c)) pairs.push_back({a, b, term.cost});
    if (a >= 0 && c >= 0 && taken(term.b)) pairs.push_back({a, c, term.cost});
    if (b >= 0 && c >= 0 && taken(term.a)) pairs.push_back({b, c, term.cost});
  }
  if (pairs.size() > n_sorted) rounding_error_ += merge_pairs(pairs, assignments_.size());
  problem_.store_pairs(pairs);
}

Matching Restriction::lift(const Matching& matching) const {
  Matching whole = taken_;
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    if (matching[node] != kNoLabel) whole[nodes_[node]] = labels_[matching[node]];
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
