#include "matrix/network/fusion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "search/exact_search.hpp"

namespace dualmatch::matrix {
namespace {

constexpr double kWorkOfSearch = 4;  // in nanoseconds, for each unit that it counts
constexpr double kWorkOfTerm = 150;
constexpr double kLargestGain = 1e9;

// On a grid, so that equal gains tie and the search can round its bounds.
double cost_of(double gain) {
  return -std::round(std::clamp(gain, -kLargestGain, kLargestGain) * 256) / 256;
}

class Union {
 public:
  Union(const Network& network, const std::vector<const Permutation*>& parents, Pacer& pacer)
      : network_(&network), node_of_(network.n_vertices(), -1) {
    for (const Permutation* parent : parents) parents_.push_back(network.extended(*parent));
    agreed_ = parents_.front();
    std::vector<Index> label_of(network.n_places(), -1);
    for (Index place = 0; place < network.n_places(); ++place) {
      const auto agrees = [&](const Permutation& other) { return other[place] == agreed_[place]; };
      if (std::all_of(parents_.begin(), parents_.end(), agrees)) continue;
      agreed_[place] = -1;
      add_node(place, label_of);
      pacer.advance(parents.size() * (1 + network.a().length(place)));
    }
    data_.n_nodes = static_cast<Index>(places_.size());
    data_.n_labels = static_cast<Index>(columns_.size());
    for (Index k = 0; k < static_cast<Index>(data_.assignments.size()); ++k) add_terms(k, pacer);
  }

  ProblemData take_data() { return std::move(data_); }
  const Matching& start() const { return start_; }

  // With -1 for the places that have no column.
  Permutation lift(const Matching& matching) const {
    Permutation partial(agreed_.begin(), agreed_.begin() + network_->n_places());
    for (std::size_t node = 0; node < matching.size(); ++node) {
      if (matching[node] != kNoLabel) partial[places_[node]] = columns_[matching[node]];
    }
    return partial;
  }

 private:
  // To stay unmatched gains as little as the worst of the parents' columns does without its links.
  void add_node(Index place, std::vector<Index>& label_of) {
    double least = kInfinity;
    for (const Permutation& parent : parents_) {
      least = std::min(least, network_->own_gain(place, parent[place]));
    }
    const auto node = static_cast<Index>(places_.size());
    Index start = kNoLabel;
    for (const Permutation& parent : parents_) {
      const Index column = parent[place];
      const double gain = network_->own_gain(place, column) - least;
      Index& label = label_of[column];
      const auto has_label = [label](Assignment x) { return x.label == label; };
      if (std::any_of(data_.assignments.begin() + first_.back(), data_.assignments.end(),
                      has_label))
        continue;
      if (gain + network_->link_gain(place, parent) <= 0.0) continue;
      if (label < 0) {
        label = static_cast<Index>(columns_.size());
        columns_.push_back(column);
      }
      if (&parent == &parents_.front()) start = label;
      data_.assignments.push_back({node, label});
      data_.unary.push_back(cost_of(gain));
    }
    if (first_.back() == static_cast<Index>(data_.assignments.size())) return;
    node_of_[place] = node;
    places_.push_back(place);
    start_.push_back(start);
    first_.push_back(static_cast<Index>(data_.assignments.size()));
  }

  void add_terms(Index assignment, Pacer& pacer) {
    const Index node = data_.assignments[assignment].node;
    const Index column = columns_[data_.assignments[assignment].label];
    network_->a().for_each(places_[node], [&](Index other, Link link) {
      const auto cost_with = [&](Index near) {
        return cost_of(gain_of(link, network_->link_between(column, near)));
      };
      if (agreed_[other] >= 0) data_.unary[assignment] += cost_with(agreed_[other]);
      if (node_of_[other] < node) return;
      for (Index k = first_[node_of_[other]]; k < first_[node_of_[other] + 1]; ++k) {
        const double cost = cost_with(columns_[data_.assignments[k].label]);
        if (cost != 0.0) data_.pairs.push_back({assignment, k, cost});
      }
    });
    pacer.advance(1 + parents_.size() * network_->a().length(places_[node]));
  }

  const Network* network_;
  std::vector<Permutation> parents_;  // extended
  Permutation agreed_;                // -1 where they differ
  std::vector<Index> node_of_;        // for each vertex, or -1
  std::vector<Index> places_;         // of the nodes
  std::vector<Index> columns_;        // of the labels
  std::vector<Index> first_ = {0};    // assignment of each node
  Matching start_;
  ProblemData data_;
};

}  // namespace

Fusion fuse(const Network& network, const std::vector<const Permutation*>& parents, double work,
            std::uint64_t seed, Team& team) {
  Deadline& deadline = team.deadline();
  Pacer pacer(deadline);
  Union both(network, parents, pacer);
  const Problem problem(both.take_data(), [&deadline] { deadline.check(); });
  double done = kWorkOfTerm * (static_cast<double>(problem.n_pairs()) + problem.n_assignments());
  if (problem.n_nodes() == 0) return {*parents.front(), done};
  ExactSearch search(problem, both.start(), {}, {survey_costs(problem, deadline), seed}, deadline);
  do {
    done += kWorkOfSearch * search.step(0.0, team);
  } while (done < work && !search.is_closed());
  Permutation permutation = both.lift(search.incumbent().matching().value_or(both.start()));
  network.complete(permutation, *parents.front(), pacer);
  return {std::move(permutation), done};
}

}  // namespace dualmatch::matrix
