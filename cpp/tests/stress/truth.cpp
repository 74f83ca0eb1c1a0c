#include "truth.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dualmatch::stress {

void ExactSum::add(double term) {
  magnitude_ += std::abs(term);
  is_whole_ = is_whole_ && term == std::floor(term);
  if (magnitude_ == kInfinity) return;
  std::size_t kept = 0;
  for (double part : parts_) {
    if (std::abs(term) < std::abs(part)) std::swap(term, part);
    const double sum = term + part;
    const double error = part - (sum - term);
    if (error != 0.0) parts_[kept++] = error;
    term = sum;
  }
  parts_.resize(kept);
  parts_.push_back(term);
}

double ExactSum::value() const {
  double sum = magnitude_ == kInfinity ? kInfinity : 0.0;
  for (const double part : parts_) sum += part;
  return sum;
}

double ExactSum::minus(const ExactSum& other) const {
  if (other.magnitude_ == kInfinity) return magnitude_ == kInfinity ? 0.0 : -kInfinity;
  ExactSum difference = *this;
  for (const double part : other.parts_) difference.add(-part);
  return difference.value();
}

Truth::Truth(const Case& given) : case_(&given) {
  Matching matching;
  if (const auto* data = std::get_if<ProblemData>(&given.data)) {
    const std::size_t count = data->assignments.size();
    n_labels_ = data->n_labels;
    matching.resize(data->n_nodes);
    numbers_.assign(matching.size() * n_labels_, kNoAssignment);
    for (std::size_t a = 0; a < count; ++a) {
      const auto [node, label] = data->assignments[a];
      numbers_[(node * n_labels_) + label] = static_cast<Index>(a);
    }
    pairwise_.resize(count * count);
    for (const PairTerm& term : data->pairs) pairwise_[(term.a * count) + term.b] = term.cost;
  } else {
    const auto& matrices = std::get<MatrixProblemData>(given.data);
    n_labels_ = matrices.b.size();
    matching.resize(matrices.a.size());
  }
  n_nodes_ = static_cast<Index>(matching.size());
  optimum_.add(kInfinity);
  enumerate(matching, 0, 0);
}

template <class Pay>
void Truth::for_each_paid(const Matching& matching, const Pay& pay) const {
  const auto n_nodes = static_cast<Index>(matching.size());
  unsigned used = 0;
  for (const Index label : matching) {
    if (label == kNoLabel) continue;
    if ((used >> label & 1U) != 0) return pay(kInfinity);
    used |= 1U << label;
  }
  for (const auto& [node, label] : case_->options.fixed) {
    if (matching[node] != label) return pay(kInfinity);
  }
  for (const auto& [node, label] : case_->options.forbidden) {
    if (matching[node] == label) return pay(kInfinity);
  }
  const auto pay_unmatched = [&](const auto& data) {
    for (Index i = 0; i < n_nodes; ++i) pay(matching[i] == kNoLabel ? data.unassigned[i] : 0.0);
    for (Index l = 0; l < n_labels_; ++l) pay((used >> l & 1U) == 0 ? data.unused[l] : 0.0);
  };
  std::visit(pay_unmatched, case_->data);

  if (const auto* data = std::get_if<MatrixProblemData>(&case_->data)) {
    for (Index i = 0; i < n_nodes; ++i) {
      if (matching[i] == kNoLabel) continue;
      if (!data->linear.empty()) pay(data->linear[(i * n_labels_) + matching[i]]);
      for (Index j = 0; j < n_nodes; ++j) {
        if (matching[j] != kNoLabel) pay(data->a.at(i, j) * data->b.at(matching[i], matching[j]));
      }
    }
    return;
  }
  const auto& data = std::get<ProblemData>(case_->data);
  pay(data.offset);
  std::uint64_t taken = 0;
  for (Index i = 0; i < n_nodes; ++i) {
    if (matching[i] == kNoLabel) continue;
    const Index b = numbers_[(i * n_labels_) + matching[i]];
    if (b == kNoAssignment) return pay(kInfinity);
    pay(data.unary[b]);
    for (Index j = 0; j < i; ++j) {
      if (matching[j] == kNoLabel) continue;
      pay(pairwise_[(numbers_[(j * n_labels_) + matching[j]] * data.unary.size()) + b]);
    }
    taken |= std::uint64_t{1} << b;
  }
  for (const TripleTerm& term : data.triples) {
    if ((taken >> term.a & taken >> term.b & taken >> term.c & 1U) != 0) pay(term.cost);
  }
}

ExactSum Truth::cost(const Matching& matching) const {
  ExactSum sum;
  for_each_paid(matching, [&](double term) { sum.add(term); });
  return sum;
}

std::vector<std::pair<ExactSum, Matching>> Truth::ranking() const {
  std::vector<std::pair<ExactSum, Matching>> all;
  Matching matching(n_nodes_, kNoLabel);
  for (Index node = 0; node < n_nodes_;) {  // counts through all lists of labels
    if (ExactSum sum = cost(matching); sum.value() < kInfinity) all.emplace_back(sum, matching);
    for (node = 0; node < n_nodes_ && ++matching[node] == n_labels_; ++node)
      matching[node] = kNoLabel;
  }
  std::sort(all.begin(), all.end(),
            [](const auto& x, const auto& y) { return x.first.minus(y.first) < 0.0; });
  return all;
}

void Truth::enumerate(Matching& matching, std::size_t node, unsigned used) {
  if (node < matching.size()) {
    matching[node] = kNoLabel;
    enumerate(matching, node + 1, used);
    for (Index label = 0; label < n_labels_; ++label) {
      const bool is_listed = numbers_.empty() || numbers_[(node * n_labels_) + label] >= 0;
      if (!is_listed || (used >> label & 1U) != 0) continue;
      matching[node] = label;
      enumerate(matching, node + 1, used | 1U << label);
    }
    return;
  }
  double least = 0.0;  // below the cost, so that most matchings need no exact sum
  for_each_paid(matching, [&](double term) {
    least += term < kInfinity ? term - (1e-12 * std::abs(term)) : term;
    is_whole_ = is_whole_ && term == std::floor(term);
  });
  if (least == kInfinity || least > optimum_.value()) return;
  ExactSum sum = cost(matching);
  if (sum.minus(optimum_) < 0.0) optimum_ = std::move(sum);
}

}  // namespace dualmatch::stress
