// Costs and optima with no rounding at all, and with none of the solver's code.
#pragma once

#include <utility>
#include <vector>

#include "cases.hpp"

namespace dualmatch::stress {

// A sum held as numbers that do not overlap (Shewchuk's expansions).
class ExactSum {
 public:
  void add(double term);

  // Both are right to the last place, and so in sign.
  double value() const;
  double minus(const ExactSum& other) const;

  double magnitude() const { return magnitude_; }
  // Whether the terms are whole numbers that a double can add up.
  bool is_whole() const { return is_whole_ && magnitude_ < 0x1p53; }

 private:
  std::vector<double> parts_;  // ascending in magnitude
  double magnitude_ = 0.0;
  bool is_whole_ = true;
};

class Truth {
 public:
  // The case must outlive this.
  explicit Truth(const Case& given);

  // Infinite where the matching breaks a rule, `fixed` or `forbidden`.
  ExactSum cost(const Matching& matching) const;
  const ExactSum& optimum() const { return optimum_; }
  // All matchings that keep the rules, cheapest first; for small cases.
  std::vector<std::pair<ExactSum, Matching>> ranking() const;

  // Whether every cost of the problem is a whole number.
  bool is_whole() const { return is_whole_; }

 private:
  template <class Pay>
  void for_each_paid(const Matching& matching, const Pay& pay) const;
  void enumerate(Matching& matching, std::size_t node, unsigned used);

  const Case* case_;
  Index n_nodes_ = 0;
  Index n_labels_ = 0;
  std::vector<Index> numbers_;    // of the assignments, by node and label
  std::vector<double> pairwise_;  // by two assignments
  ExactSum optimum_;
  bool is_whole_ = true;
};

}  // namespace dualmatch::stress
