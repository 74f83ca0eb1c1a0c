#include "matrix/primal/annealing.hpp"

#include <cmath>
#include <utility>
#include <vector>

namespace dualmatch::matrix {
namespace {

constexpr double kWorkBetweenChecks = 2e4;
constexpr double kFinalCooling = 0.3;  // the last temperature, as a share of the first

double sampled_magnitude(const SparseRows<double>& matrix, Random& random) {
  constexpr int kSamples = 256;
  double sum = 0.0;
  for (int k = 0; k < kSamples; ++k)
    sum += std::abs(matrix.value[random.next() % matrix.n_entries()]);
  return sum / kSamples;
}

Index random_neighbour(const SparseRows<double>& matrix, Index row, Random& random) {
  return matrix.column[matrix.start[row] + random.below(matrix.length(row))];
}

class SparseSwaps {
 public:
  SparseSwaps(const FactoredForm& form, Permutation start)
      : form_(&form),
        permutation_(std::move(start)),
        place_of_(permutation_.size()),
        difference_(permutation_.size(), 0.0) {
    for (Index place = 0; place < form.n_columns(); ++place) place_of_[permutation_[place]] = place;
  }

  // The place of a column next to that of a neighbour of the row, or else any place.
  Index propose(Index row, Random& random) const {
    const std::vector<Product<double>>& products = form_->products();
    const std::size_t t = random.below(products.size());
    const SparseRows<double>& a = products[t].a;
    const SparseRows<double>& b_transposed = products[products.size() - 1 - t].b;
    if (a.length(row) > 0 && random.below(4) > 0) {
      const Index near = permutation_[random_neighbour(a, row, random)];
      if (b_transposed.length(near) > 0) {
        return place_of_[random_neighbour(b_transposed, near, random)];
      }
    }
    return random.below(form_->n_columns());
  }

  double cost(Index row, Index place) {
    const Index from = permutation_[row];
    const Index to = permutation_[place];
    double delta = form_->linear(row, to) - form_->linear(row, from);
    if (place < form_->n_rows()) delta += form_->linear(place, from) - form_->linear(place, to);
    double a_mutual = 0.0;
    double b_mutual = 0.0;
    for (const auto& [a, b] : form_->products()) {
      b.for_each(to, [&](Index k, double value) { difference_[k] = value; });
      b.for_each(from, [&](Index k, double value) { difference_[k] -= value; });
      b_mutual -= difference_[to];
      a.for_each(row, [&](Index j, double value) {
        delta += value * difference_[permutation_[j]];
        a_mutual += j == place ? value : 0.0;
      });
      a.for_each(place, [&](Index j, double x) { delta -= x * difference_[permutation_[j]]; });
      for (const Index k : {from, to})
        b.for_each(k, [&](Index l, double) { difference_[l] = 0.0; });
      work_ += 200 + 5.0 * static_cast<double>(a.length(row) + a.length(place) + b.length(from) +
                                               b.length(to));
    }
    return delta + a_mutual * b_mutual * 2 / static_cast<double>(form_->products().size());
  }

  void swap(Index row, Index place) {
    std::swap(permutation_[row], permutation_[place]);
    std::swap(place_of_[permutation_[row]], place_of_[permutation_[place]]);
  }

  double work() const { return work_; }
  Permutation take() { return std::move(permutation_); }

 private:
  const FactoredForm* form_;
  Permutation permutation_;
  std::vector<Index> place_of_;
  std::vector<double> difference_;  // zeros between calls
  double work_ = 0.0;
};

}  // namespace

Permutation anneal(const FactoredForm& form, Permutation start, double heat, double work,
                   Random& random, Deadline& deadline) {
  const Product<double>& product = form.products().front();
  heat *= sampled_magnitude(product.a, random) * sampled_magnitude(product.b, random);
  SparseSwaps swaps(form, std::move(start));
  Index row = random.below(form.n_rows());
  while (swaps.work() < work && !deadline.expired()) {
    const double temperature = heat * std::pow(kFinalCooling, swaps.work() / work);
    for (const double end = swaps.work() + kWorkBetweenChecks; swaps.work() < end;) {
      row = row + 1 < form.n_rows() ? row + 1 : 0;
      const Index place = swaps.propose(row, random);
      const double delta = swaps.cost(row, place);
      if (delta > 20 * temperature) continue;
      if (delta <= 0.0 || random.uniform() < std::exp(-delta / temperature)) swaps.swap(row, place);
    }
  }
  return swaps.take();
}

}  // namespace dualmatch::matrix
