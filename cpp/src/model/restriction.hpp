// What is left of a problem when some assignments are taken and others ruled out.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "dualmatch/problem.hpp"

namespace dualmatch {

enum class Choice : std::uint8_t { kOpen, kTaken, kRuledOut };

class Restriction {
 public:
  // `choices` has an entry for each assignment. Open assignments that are forbidden, alone or with
  // the taken ones, are ruled out too, and nodes and labels with no open assignment disappear. What
  // stays keeps its order. Returns nothing where the choices already break a rule.
  static std::optional<Restriction> make(const Problem& whole, std::vector<Choice> choices);

  // Its unary costs are finite. A matching of it costs what its lift costs in the whole.
  const Problem& problem() const { return problem_; }

  // A bound on the rounding error that folding costs together adds to any matching's cost.
  double rounding_error() const { return rounding_error_; }

  // The numbers in the whole problem.
  Index whole_assignment(Index a) const { return assignments_[a]; }
  Index whole_node(Index node) const { return nodes_[node]; }
  Index whole_label(Index label) const { return labels_[label]; }

  // A matching of the restricted problem as one of the whole.
  Matching lift(const Matching& matching) const;

  // The open assignments of a matching of the whole.
  Matching project(const Matching& whole) const;

 private:
  Restriction() = default;

  void keep_terms(const Problem& whole, const std::vector<Choice>& choices);

  Problem problem_;
  double rounding_error_ = 0.0;
  std::vector<Index> assignments_;
  std::vector<Index> nodes_;
  std::vector<Index> labels_;
  Matching taken_;
};

}  // namespace dualmatch
