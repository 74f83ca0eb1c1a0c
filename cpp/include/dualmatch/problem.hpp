// The graph matching problem: give each node at most one label, and each label to at most one
// node, at least cost.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "dualmatch/types.hpp"

namespace dualmatch {

// An allowed (node, label) pair.
struct Assignment {
  Index node;
  Index label;
};

// A cost that counts once when assignments a and b are both taken.
struct PairTerm {
  Index a;
  Index b;
  double cost;
};

// A cost that counts once when assignments a, b and c are all taken.
struct TripleTerm {
  Index a;
  Index b;
  Index c;
  double cost;
};

// A problem as its author writes it down. A cost of +infinity forbids. A cost vector that is left
// empty stands for zeros.
struct ProblemData {
  Index n_nodes = 0;
  Index n_labels = 0;
  std::vector<Assignment> assignments;
  std::vector<double> unary;        // one for each assignment
  std::vector<PairTerm> pairs;      // indices into `assignments`
  std::vector<TripleTerm> triples;  // likewise
  std::vector<double> unassigned;   // one for each node: its cost when it has no label
  std::vector<double> unused;       // one for each label: its cost when no node has it
  double offset = 0.0;
};

class Pacer;

// A checked, immutable problem in canonical form:
// - assignments are numbered in order of node, then label;
// - repeated terms are added up, and a term that repeats an assignment is lowered in order;
// - terms that are zero or can never be active are gone.
class Problem {
 public:
  // Throws InputError, naming the entry, on NaN, -infinity, an index out of range or a repeated
  // (node, label); and LimitError past the sizes in limits.hpp. `poll` is called about every
  // 20 ms, and may throw to end a long construction.
  explicit Problem(ProblemData data, const std::function<void()>& poll = {});

  Index n_nodes() const { return static_cast<Index>(unassigned_.size()); }
  Index n_labels() const { return static_cast<Index>(unused_.size()); }
  Index n_assignments() const { return static_cast<Index>(assignments_.size()); }
  std::size_t n_pairs() const { return partners_.size() / 2; }

  Index node(Index a) const { return assignments_[a].node; }
  Index label(Index a) const { return assignments_[a].label; }
  double unary(Index a) const { return unary_[a]; }
  double unassigned(Index node) const { return unassigned_[node]; }
  double unused(Index label) const { return unused_[label]; }
  double offset() const { return offset_; }

  // A node's assignments are first_assignment(node) up to first_assignment(node + 1).
  Index first_assignment(Index node) const { return node_start_[node]; }

  // A label's assignments, ascending.
  Span<const Index> assignments_of_label(Index label) const {
    return {by_label_.data() + label_start_[label],
            static_cast<std::size_t>(label_start_[label + 1] - label_start_[label])};
  }

  // The assignment (node, label), or kNoAssignment where the problem does not list it.
  Index find(Index node, Index label) const;

  // The assignments that share a pair term with `a`, ascending, and those terms' costs. Each term
  // is listed from both of its ends.
  Span<const Index> partners(Index a) const { return row(partners_, a); }
  Span<const double> partner_costs(Index a) const { return row(partner_costs_, a); }

  // The cost of the pair term of a and b; 0 where there is none.
  double pair_cost(Index a, Index b) const;

  // Each with a < b < c, in lexicographic order.
  const std::vector<TripleTerm>& triples() const { return triples_; }

  // The matching's cost; infinity where it breaks a rule. Throws InputError unless it has one entry
  // for each node, each a label or kNoLabel.
  double evaluate(const Matching& matching) const;

  // The canonical form written out, from which an equal problem can be built.
  ProblemData data() const;

 private:
  friend class Restriction;
  Problem() = default;

  void index_assignments();
  void store_pairs(const std::vector<PairTerm>& pairs, Pacer& pacer);

  template <class T>
  Span<const T> row(const std::vector<T>& values, Index a) const {
    return {values.data() + partner_start_[a], partner_start_[a + 1] - partner_start_[a]};
  }

  std::vector<Assignment> assignments_;
  std::vector<double> unary_;
  std::vector<double> unassigned_;
  std::vector<double> unused_;
  double offset_ = 0.0;
  std::vector<Index> node_start_;
  std::vector<Index> label_start_;
  std::vector<Index> by_label_;
  std::vector<std::size_t> partner_start_;
  std::vector<Index> partners_;
  std::vector<double> partner_costs_;
  std::vector<TripleTerm> triples_;
};

}  // namespace dualmatch
