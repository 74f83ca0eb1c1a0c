#include "io/dd_unmatched.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "io/formats.hpp"
#include "support/memory.hpp"

namespace dualmatch::io {
namespace {

// A term that is added and taken away again rounds the costs beside it, here to nine digits.
constexpr double kMostTimesTypical = 1e6;

bool is_real(const Assignment& assignment) {
  return assignment.node != kNothing && assignment.label != kNothing;
}

// The median magnitude of the finite costs other than 0; infinity where there are none.
double typical_cost(const ProblemData& data) {
  std::vector<double> sizes;
  const auto add = [&](double cost) {
    if (cost != 0.0 && cost < kInfinity) sizes.push_back(std::abs(cost));
  };
  for (const double cost : data.unary) add(cost);
  for (const PairTerm& term : data.pairs) add(term.cost);
  if (sizes.empty()) return kInfinity;
  const auto middle = sizes.begin() + static_cast<std::ptrdiff_t>((sizes.size() - 1) / 2);
  std::nth_element(sizes.begin(), middle, sizes.end());
  return *middle;
}

class Remover {
 public:
  explicit Remover(const ProblemData& given)
      : given_(given), of_node_(given.n_nodes), of_label_(given.n_labels) {
    data_.n_nodes = given.n_nodes;
    data_.n_labels = given.n_labels;
    data_.unassigned.assign(given.n_nodes, 0.0);
    data_.unused.assign(given.n_labels, 0.0);
    for (Index a = 0; a < static_cast<Index>(given.assignments.size()); ++a) {
      const Assignment assignment = given.assignments[a];
      number_.push_back(static_cast<Index>(data_.assignments.size()));
      if (is_real(assignment)) {
        of_node_[assignment.node].push_back(a);
        of_label_[assignment.label].push_back(a);
        data_.assignments.push_back(assignment);
        data_.unary.push_back(0.0);
      }
      own_cost(a) = given.unary[a];
    }
  }

  ProblemData finish(const std::string& place) && {
    const double largest = kMostTimesTypical * typical_cost(given_);
    double n_terms = 0.0;
    for (const auto& [a, b, cost] : given_.pairs) {
      n_terms += n_parts(a) * n_parts(b);
      if ((is_nothing(a) || is_nothing(b)) && std::abs(cost) >= largest) {
        throw InputError(place + "the cost " + quote(cost) + " of the record 'e " +
                         std::to_string(a) + " " + std::to_string(b) +
                         "' is too large for a term on staying unmatched; give the node a label "
                         "of its own for that");
      }
    }
    require_memory(kBytesPerTerm * n_terms, place + "writing out the terms on staying unmatched",
                   "give each node a label of its own for that");
    for (const auto& [a, b, cost] : given_.pairs) {
      if (cost != 0.0) add_term(a, b, cost);
    }
    return std::move(data_);
  }

 private:
  bool is_nothing(Index a) const { return !is_real(given_.assignments[a]); }

  // Of an assignment to nothing, the real ones of its node or label.
  const std::vector<Index>& rivals(Index a) const {
    const auto [node, label] = given_.assignments[a];
    return label == kNothing ? of_node_[node] : of_label_[label];
  }

  double n_parts(Index a) const {
    return is_nothing(a) ? static_cast<double>(rivals(a).size()) : 1.0;
  }

  double& own_cost(Index a) {
    const auto [node, label] = given_.assignments[a];
    if (label == kNothing) return data_.unassigned[node];
    return node == kNothing ? data_.unused[label] : data_.unary[number_[a]];
  }

  void add_term(Index a, Index b, double cost) {
    if (!is_nothing(a)) return add_term_of_real(a, b, cost);
    own_cost(b) += cost;
    for (const Index rival : rivals(a)) add_term_of_real(rival, b, -cost);
  }

  void add_term_of_real(Index a, Index b, double cost) {
    if (!is_nothing(b)) return data_.pairs.push_back({number_[a], number_[b], cost});
    own_cost(a) += cost;
    for (const Index rival : rivals(b)) data_.pairs.push_back({number_[a], number_[rival], -cost});
  }

  const ProblemData& given_;
  ProblemData data_;
  std::vector<Index> number_;  // in data_, of each real assignment of given_
  std::vector<std::vector<Index>> of_node_;
  std::vector<std::vector<Index>> of_label_;
};

}  // namespace

void remove_unmatched(ProblemData& data, const std::string& place) {
  if (std::all_of(data.assignments.begin(), data.assignments.end(), is_real)) return;
  data = Remover(data).finish(place);
}

}  // namespace dualmatch::io
