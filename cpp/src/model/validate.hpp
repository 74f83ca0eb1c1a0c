// Checks of a caller's input. Each throws an InputError that names the entry and the rule.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "dualmatch/limits.hpp"
#include "dualmatch/problem.hpp"
#include "support/quote.hpp"

namespace dualmatch {

// "name[position]".
std::string entry_name(const std::string& name, std::size_t position);

// Whether a value may be a cost: +infinity, or a number of magnitude kMaxCost at most.
inline bool is_cost(double value) {
  return (value >= -kMaxCost && value <= kMaxCost) || value == kInfinity;
}

// The error for a value of which is_cost is false.
[[noreturn]] void refuse_cost(const std::string& entry, double value);

// Refuses a negative count, and with a LimitError one above `limit`.
void check_count(const std::string& name, std::int64_t count, std::int64_t limit);

// Checks a list that is empty or has a cost for each of `count` owners.
void check_costs(const std::string& name, const std::vector<double>& costs, std::size_t count,
                 const std::string& owner);

// Checks everything but repeated assignments, which show when they are sorted.
void check_data(const ProblemData& data);

// Checks the length and the range of the entries, not the rules of a matching.
void check_matching(const std::string& name, const Matching& matching, Index n_nodes,
                    Index n_labels);

// Checks that each (node, label) is in range. The least label is 0 or kNoLabel.
void check_assignments(const std::string& name, const std::vector<Assignment>& assignments,
                       Index n_nodes, Index n_labels, Index least_label = 0);

}  // namespace dualmatch
