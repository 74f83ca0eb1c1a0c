// What is left of a problem when some assignments are taken and others ruled out.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "dualmatch/problem.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

enum class Choice : std::uint8_t { kOpen, kTaken, kRuledOut };

class Restriction {
 public:
  // `choices` has an entry for each state (see states.hpp); only an assignment can be kTaken. Open
  // assignments that are forbidden, alone or with the taken ones, are ruled out too, and nodes and
  // labels with no open assignment disappear. What stays keeps its order. Returns nothing where the
  // choices already break a rule.
  static std::optional<Restriction> make(const Problem& whole, std::vector<Choice> choices,
                                         Deadline& deadline);

  // The same for Options::fixed and forbidden; nothing too where what is fixed is not allowed.
  static std::optional<Restriction> fixing(const Problem& whole,
                                           const std::vector<Assignment>& fixed, Deadline& deadline,
                                           const std::vector<Assignment>& forbidden = {});

  // The marked nodes and their labels, with no offset. They must share no label and no term with
  // the other nodes.
  static Restriction component(const Problem& whole, const std::vector<char>& has_node,
                               Deadline& deadline);

  // Its unary costs are finite. Costs that fold into one are rounded down, so a bound on it holds
  // for the lifted matchings.
  const Problem& problem() const { return problem_; }

  // Returns the problem's offset and leaves it with none, so that its sums round more finely.
  double take_offset() { return std::exchange(problem_.offset_, 0.0); }

  // Gives the problem another finite unary cost, after which it no longer stands for the whole.
  void set_unary(Index a, double cost) { problem_.unary_[a] = cost; }

  // The numbers in the whole problem.
  Index whole_assignment(Index a) const { return assignments_[a]; }
  Index whole_state(const Problem& whole, Index state) const;
  Index whole_node(Index node) const { return nodes_[node]; }
  Index whole_label(Index label) const { return labels_[label]; }

  // The taken assignments, as a matching of the whole.
  const Matching& taken() const { return taken_; }

  // A matching of the restricted problem as one of the whole.
  Matching lift(const Matching& matching) const { return lift(matching, taken_); }

  // The same, with the nodes that have disappeared as they are in `whole`.
  Matching lift(const Matching& matching, Matching whole) const;

  // The open assignments of a matching of the whole.
  Matching project(const Matching& whole) const;

 private:
  Restriction() = default;

  void keep_open(const Problem& whole, const std::vector<Choice>& choices,
                 const std::vector<double>& unary, Pacer& pacer);
  void keep_pairs(const Problem& whole, const std::vector<Index>& number, Pacer& pacer);
  void keep_triples(const Problem& whole, const std::vector<Index>& number,
                    const std::vector<Choice>& choices, Pacer& pacer);

  Problem problem_;
  std::vector<Index> assignments_;
  std::vector<Index> nodes_;
  std::vector<Index> labels_;
  Matching taken_;
};

}  // namespace dualmatch
