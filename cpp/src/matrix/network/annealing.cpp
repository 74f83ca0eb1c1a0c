#include "matrix/network/annealing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace dualmatch::matrix {
namespace {

constexpr double kWorkBetweenChecks = 2e4;
constexpr double kFinalCooling = 0.4;  // the last temperature, as a share of the first
constexpr std::size_t kWorkOfProposal = 25;
constexpr std::size_t kWorkOfLink = 6;
constexpr double kLeastLoss = 1e-5;  // less is rounding, and counts as a tie

// Quantiles of the exponential distribution: the loss that a swap may have, at a temperature of 1.
const std::array<float, 1024>& allowances() {
  static const auto table = [] {
    std::array<float, 1024> values{};
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = -std::log((static_cast<float>(k) + 0.5F) / values.size());
    }
    return values;
  }();
  return table;
}

float size_of(Link link) { return std::abs(link.out) + std::abs(link.in); }

// Of a vertex's entries.
struct Reach {
  float total = 0.0F;
  float largest = 0.0F;
};

Reach reach_of(const Graph& graph, Index vertex) {
  Reach reach;
  graph.for_each(vertex, [&reach](Index, Link link) {
    reach.total += size_of(link);
    reach.largest = std::max({reach.largest, std::abs(link.out), std::abs(link.in)});
  });
  return reach;
}

Index random_neighbour(const Graph& graph, Index vertex, Random& random) {
  return graph.column[graph.start[vertex] + random.below(graph.length(vertex))];
}

class SparseSwaps {
 public:
  SparseSwaps(const Network& network, Permutation start)
      : network_(&network),
        permutation_(network.extended(std::move(start))),
        places_(network.n_vertices()),
        columns_(network.n_vertices()) {
    for (Index k = 0; k < network.n_places(); ++k) {
      places_[k] = {network.link_gain(k, permutation_), reach_of(network.a(), k)};
      columns_[k].reach = reach_of(network.b(), k);
      columns_[permutation_[k]].place = k;
    }
  }

  // A column next to that of a neighbour of the row, or else any.
  Index propose(Index row, Random& random) const {
    if (network_->a().length(row) > 0 && random.below(8) > 0) {
      const Index near = permutation_[random_neighbour(network_->a(), row, random)];
      if (network_->b().length(near) > 0) return random_neighbour(network_->b(), near, random);
    }
    return random.below(network_->n_places());
  }

  // Gives the row that column, and its own to the place there, unless more than `allowance` is
  // lost.
  void try_swap(Index row, Index to, double allowance) {
    work_ += kWorkOfProposal;
    const Index from = permutation_[row];
    if (to == from || to >= network_->n_places()) return;
    const Index other = columns_[to].place;
    double needed = places_[row].gain + places_[other].gain - allowance;
    if (network_->has_own_gains()) {
      work_ += kWorkOfProposal;
      needed += (network_->own_gain(row, from) - network_->own_gain(row, to)) +
                (network_->own_gain(other, to) - network_->own_gain(other, from));
    }
    const double others_most = most_gain(other, from);
    if (most_gain(row, to) + others_most < needed) return;

    std::swap(permutation_[row], permutation_[other]);
    Link mutual{};  // in the end, from the other to the row
    const double gain = gain_above(needed - others_most, row, other, mutual);
    const double others = gain == -kInfinity ? gain : gain_above(needed - gain, other, row, mutual);
    // A link between the two has been counted from both ends.
    const bool is_hopeless = others == -kInfinity;
    const Link back = is_hopeless ? Link{} : network_->link_between(from, to);
    if (is_hopeless || gain + others - (mutual.out - mutual.in) * (back.out - back.in) < needed) {
      std::swap(permutation_[row], permutation_[other]);
      return;
    }
    tell_neighbours(row, from);
    tell_neighbours(other, to);
    places_[row].gain = gain;
    places_[other].gain = others;
    std::swap(columns_[from].place, columns_[to].place);
  }

  double work() const { return static_cast<double>(work_); }

  Permutation take() {
    permutation_.resize(network_->n_places());
    return std::move(permutation_);
  }

 private:
  struct Place {
    double gain;  // of its links
    Reach reach;
  };

  struct Column {
    Index place;
    Reach reach;
  };

  double most_gain(Index place, Index column) const {
    const Reach x = places_[place].reach;
    const Reach y = columns_[column].reach;
    return std::min(x.total * y.largest, x.largest * y.total);
  }

  // The place's gain, or minus infinity once it is seen to stay below `needed`. Also finds its link
  // to its partner.
  double gain_above(double needed, Index place, Index partner, Link& mutual) {
    const Graph& a = network_->a();
    const Index column = permutation_[place];
    const float largest = columns_[column].reach.largest;
    double left = places_[place].reach.total * largest;
    double gain = 0.0;
    for (std::size_t k = a.start[place], end = a.start[place + 1]; k < end; ++k) {
      work_ += kWorkOfLink;
      if (a.column[k] == partner) mutual = a.value[k];
      gain += gain_of(a.value[k], network_->link_between(column, permutation_[a.column[k]]));
      left -= size_of(a.value[k]) * largest;
      if (gain + left < needed) return -kInfinity;
    }
    return gain;
  }

  void tell_neighbours(Index place, Index before) {
    const Index now = permutation_[place];
    network_->a().for_each(place, [&](Index other, Link link) {
      places_[other].gain += gain_of(link, network_->link_between(now, permutation_[other]));
      places_[other].gain -= gain_of(link, network_->link_between(before, permutation_[other]));
    });
    work_ += 2 * kWorkOfLink * network_->a().length(place);
  }

  const Network* network_;
  Permutation permutation_;
  std::vector<Place> places_;
  std::vector<Column> columns_;
  std::size_t work_ = 0;
};

}  // namespace

Permutation anneal(const Network& network, Permutation start, const Annealing& plan, Random& random,
                   Deadline& deadline) {
  std::vector<Index> rows = plan.rows;
  if (rows.empty()) {
    rows.resize(network.form().n_rows());
    std::iota(rows.begin(), rows.end(), 0);
  }
  const auto& allowance = allowances();
  SparseSwaps swaps(network, std::move(start));
  std::size_t next = random.below(rows.size());
  while (swaps.work() < plan.work && !deadline.expired()) {
    const double temperature = plan.heat * std::pow(kFinalCooling, swaps.work() / plan.work);
    for (const double end = swaps.work() + kWorkBetweenChecks; swaps.work() < end;) {
      next = next + 1 < rows.size() ? next + 1 : 0;
      const Index column = swaps.propose(rows[next], random);
      swaps.try_swap(rows[next], column,
                     temperature * allowance[random.below(allowance.size())] + kLeastLoss);
    }
  }
  return swaps.take();
}

}  // namespace dualmatch::matrix
