#include "ascent/baselines/local_subproblem.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace dualmatch {
namespace {

// For each node its neighbours, and whether a group holds both already.
using Edges = std::vector<std::map<Index, bool>>;

Edges find_edges(const Problem& problem, Pacer& pacer) {
  Edges edges(problem.n_nodes());
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    for (const Index b : problem.partners(a)) {
      edges[problem.node(a)].try_emplace(problem.node(b), false);
    }
    pacer.advance(1 + problem.partners(a).size());
  }
  return edges;
}

// Adds the node with most edges into the group, where one that is not yet covered counts double.
bool grow(std::vector<Index>& group, const Edges& edges, Pacer& pacer) {
  std::map<Index, int> scores;
  for (const Index member : group) {
    for (const auto& [other, covered] : edges[member]) scores[other] += covered ? 1 : 2;
    pacer.advance(edges[member].size());
  }
  for (const Index member : group) scores.erase(member);
  if (scores.empty()) return false;
  const auto lower = [](const auto& left, const auto& right) { return left.second < right.second; };
  group.push_back(std::max_element(scores.begin(), scores.end(), lower)->first);
  return true;
}

}  // namespace

std::vector<std::vector<Index>> cover_edges(const Problem& problem, Pacer& pacer) {
  Edges edges = find_edges(problem, pacer);
  std::vector<std::vector<Index>> groups;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    for (const auto& [other, covered] : edges[node]) {
      if (covered) continue;
      std::vector<Index>& group = groups.emplace_back(std::vector{node, other});
      while (group.size() < kLocalNodes && grow(group, edges, pacer)) {
      }
      std::sort(group.begin(), group.end());
      for (const Index u : group) {
        for (const Index v : group) {
          if (const auto edge = edges[u].find(v); edge != edges[u].end()) edge->second = true;
        }
      }
    }
  }
  return groups;
}

double LocalSubproblem::solve(Pacer& pacer) {
  const double magnitude = prepare(pacer);
  best_ = 0.0;  // the search starts from the last solution
  for (std::size_t j = 0; j < n_nodes_; ++j) {
    for (std::size_t i = 0; i <= j; ++i) best_ += shares_[i][j].costs[entry(i, j)];
  }
  branch(0, 0.0, pacer);
  for (std::size_t j = 0; j < n_nodes_; ++j) {
    for (std::size_t i = 0; i <= j; ++i) shares_[i][j].choice = entry(i, j);
  }
  if (best_ == kInfinity) return kInfinity;
  // The ten terms of a solution this cheap have magnitudes that add up to at most the last factor.
  return best_ - (16 * std::numeric_limits<double>::epsilon() * (std::abs(best_) + 2 * magnitude));
}

// Fills onward_ and given_[0]. Returns the sum of the magnitudes of the shares' minima.
double LocalSubproblem::prepare(Pacer& pacer) {
  double magnitude = 0.0;
  for (std::size_t i = 0; i < n_nodes_; ++i) {
    const std::vector<double>& own = shares_[i][i].costs;
    given_[0][i] = own;
    onward_[i].assign(own.size(), 0.0);
    magnitude += std::abs(*std::min_element(own.begin(), own.end()));
    for (std::size_t j = i + 1; j < n_nodes_; ++j) {
      const std::size_t width = shares_[j][j].costs.size();
      double least = kInfinity;
      for (std::size_t state = 0; state < own.size(); ++state) {
        const double* row = &shares_[i][j].costs[state * width];
        const double row_least = *std::min_element(row, row + width);
        onward_[i][state] += row_least;
        least = std::min(least, row_least);
        pacer.advance(width);
      }
      magnitude += std::abs(least);
    }
  }
  return magnitude;
}

// NOLINTNEXTLINE(misc-no-recursion): its depth is at most kLocalNodes
void LocalSubproblem::branch(std::size_t node, double cost, Pacer& pacer) {
  // gcc 15 unrolls the recursion, and warns of the arrays' ends unless it sees this limit.
  const std::size_t n_nodes = std::min(n_nodes_, kLocalNodes);
  if (node >= n_nodes) {
    best_ = cost;
    best_states_ = states_;
    return;
  }
  const Costs& given = given_[node];
  double later = 0.0;
  for (std::size_t j = node + 1; j < n_nodes; ++j) {
    double least = kInfinity;
    for (std::size_t t = 0; t < given[j].size(); ++t) {
      least = std::min(least, given[j][t] + onward_[j][t]);
    }
    later += least;
  }
  for (std::size_t state = 0; state < given[node].size(); ++state) {
    if (cost + given[node][state] + onward_[node][state] + later >= best_) continue;
    states_[node] = state;
    for (std::size_t j = node + 1; j < n_nodes; ++j) {
      std::vector<double>& next = given_[node + 1][j];
      next.resize(given[j].size());
      const double* row = &shares_[node][j].costs[state * next.size()];
      for (std::size_t t = 0; t < next.size(); ++t) next[t] = given[j][t] + row[t];
      pacer.advance(next.size());
    }
    branch(node + 1, cost + given[node][state], pacer);
  }
}

std::size_t LocalSubproblem::entry(std::size_t i, std::size_t j) const {
  return i == j ? best_states_[i]
                : (best_states_[i] * shares_[j][j].costs.size()) + best_states_[j];
}

}  // namespace dualmatch
