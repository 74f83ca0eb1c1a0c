#include "linear/sparse_assignment.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "support/paced.hpp"
#include "support/sum.hpp"

namespace dualmatch {

LinearAssignment::LinearAssignment(const Problem& problem) : problem_(&problem) {
  nodes_.unmatched_cost.resize(problem.n_nodes());
  labels_.unmatched_cost.resize(problem.n_labels());
  nodes_.price.resize(problem.n_nodes());
  distance_.resize(std::max(problem.n_nodes(), problem.n_labels()));
  parent_.resize(distance_.size());
}

void LinearAssignment::list_node_arcs(Pacer& pacer) {
  const Problem& problem = *problem_;
  grow(nodes_.arcs, problem.n_assignments(), pacer);
  for (Index a = 0; a < problem.n_assignments(); ++a) nodes_.arcs[a] = {problem.label(a), a};
  for (Index node = 0; node <= problem.n_nodes(); ++node) {
    nodes_.first_arc.push_back(problem.first_assignment(node));
  }
}

void LinearAssignment::list_label_arcs(Pacer& pacer) {
  const Problem& problem = *problem_;
  labels_.arcs.reserve(problem.n_assignments());
  labels_.first_arc.push_back(0);
  for (Index label = 0; label < problem.n_labels(); ++label) {
    for (const Index a : problem.assignments_of_label(label)) {
      labels_.arcs.push_back({problem.node(a), a});
    }
    labels_.first_arc.push_back(static_cast<Index>(labels_.arcs.size()));
    pacer.advance(problem.assignments_of_label(label).size());
  }
}

bool LinearAssignment::solve(const double* costs, Deadline& deadline) {
  return solve(costs, nullptr, nullptr, deadline);
}

bool LinearAssignment::solve_unary(Deadline& deadline) {
  Pacer pacer(deadline);
  std::vector<double> costs;
  grow(costs, problem_->n_assignments(), pacer);
  for (Index a = 0; a < problem_->n_assignments(); ++a) costs[a] = problem_->unary(a);
  return solve(costs.data(), deadline);
}

bool LinearAssignment::solve(const double* costs, const double* unassigned, const double* unused,
                             Deadline& deadline) {
  Pacer pacer(deadline);
  if (nodes_.first_arc.empty()) list_node_arcs(pacer);
  if (!warm_) labels_.price.assign(problem_->n_labels(), 0.0);
  warm_ = false;
  for (Index node = 0; node < problem_->n_nodes(); ++node) {
    nodes_.unmatched_cost[node] =
        unassigned != nullptr ? unassigned[node] : problem_->unassigned(node);
  }
  for (Index label = 0; label < problem_->n_labels(); ++label) {
    labels_.unmatched_cost[label] = unused != nullptr ? unused[label] : problem_->unused(label);
    labels_.price[label] = std::min(labels_.price[label], labels_.unmatched_cost[label]);
  }
  std::fill(distance_.begin(), distance_.end(), kInfinity);
  match_tight_arcs(costs, pacer);
  const auto stranded = [](double price) { return price == kInfinity; };
  if (std::any_of(nodes_.price.begin(), nodes_.price.end(), stranded)) return false;
  // A search from a label never frees a node, so one pass over each side is enough.
  if (!settle(nodes_, labels_, costs, pacer) || !settle(labels_, nodes_, costs, pacer)) {
    return false;
  }
  certify(costs);
  warm_ = true;
  return true;
}

void LinearAssignment::match_tight_arcs(const double* costs, Pacer& pacer) {
  for (Vertices* side : {&nodes_, &labels_}) {
    side->taken.assign(side->price.size(), kNoAssignment);
    side->mate.assign(side->price.size(), -1);
  }
  for (Index node = 0; node < problem_->n_nodes(); ++node) {
    double price = nodes_.unmatched_cost[node];
    Index best = kNoAssignment;
    for (Index a = nodes_.first_arc[node]; a < nodes_.first_arc[node + 1]; ++a) {
      const double reduced = costs[a] - labels_.price[nodes_.arcs[a].other];
      if (reduced < price) {
        price = reduced;
        best = a;
      }
    }
    nodes_.price[node] = price;
    pacer.advance(nodes_.first_arc[node + 1] - nodes_.first_arc[node]);
    if (best == kNoAssignment) continue;
    // Where many costs tie, a search for each node would pass all the labels taken before it.
    for (Index a = best; a < nodes_.first_arc[node + 1]; ++a) {
      const Index label = nodes_.arcs[a].other;
      if (costs[a] - labels_.price[label] > price || labels_.mate[label] >= 0) continue;
      nodes_.taken[node] = labels_.taken[label] = a;
      nodes_.mate[node] = label;
      labels_.mate[label] = node;
      break;
    }
  }
}

// Matches each vertex of a side, or raises its price to the cost of staying unmatched.
bool LinearAssignment::settle(Vertices& near, Vertices& far, const double* costs, Pacer& pacer) {
  for (Index root = 0; root < static_cast<Index>(near.price.size()); ++root) {
    if (near.mate[root] >= 0 || near.price[root] >= near.unmatched_cost[root]) continue;
    if (near.first_arc.empty()) list_label_arcs(pacer);  // many solves never need them
    if (!augment(root, near, far, costs, pacer)) return false;
  }
  return true;
}

// Dijkstra's search. The path ends at a free far vertex, or at a near one that gives up its mate.
bool LinearAssignment::augment(Index root, Vertices& near, Vertices& far, const double* costs,
                               Pacer& pacer) {
  double length = kInfinity;
  Index free_end = -1;
  Index quitter = -1;
  heap_.clear();
  reached_.clear();
  const auto scan = [&](Index vertex, double start) {
    const double base = start - near.price[vertex];
    const double quit = std::max(start, base + near.unmatched_cost[vertex]);
    if (quit < length) {
      length = quit;
      quitter = vertex;
      free_end = -1;
    }
    for (Index k = near.first_arc[vertex]; k < near.first_arc[vertex + 1]; ++k) {
      const auto [other, a] = near.arcs[k];
      const double distance = std::max(start, base + (costs[a] - far.price[other]));
      if (distance >= length || distance >= distance_[other]) continue;
      if (distance_[other] == kInfinity) reached_.push_back(other);
      distance_[other] = distance;
      parent_[other] = {vertex, a};
      if (far.mate[other] < 0) {
        length = distance;
        free_end = other;
      } else {
        heap_.emplace_back(distance, other);
        std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
      }
    }
    pacer.advance(1 + near.first_arc[vertex + 1] - near.first_arc[vertex]);
  };
  scan(root, 0.0);
  while (!heap_.empty() && heap_.front().first < length) {
    const auto [distance, other] = heap_.front();
    std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
    heap_.pop_back();
    if (distance == distance_[other]) scan(far.mate[other], distance);
  }
  if (length == kInfinity) return false;

  near.price[root] += length;
  for (const Index other : reached_) {
    if (distance_[other] < length && far.mate[other] >= 0) {
      far.price[other] -= length - distance_[other];
      near.price[far.mate[other]] += length - distance_[other];
    }
    distance_[other] = kInfinity;
  }
  Index other = free_end;
  if (free_end < 0) {
    other = std::exchange(near.mate[quitter], -1);
    near.taken[quitter] = kNoAssignment;
    near.price[quitter] = near.unmatched_cost[quitter];
  }
  while (other >= 0) {
    const auto [vertex, a] = parent_[other];
    far.mate[other] = vertex;
    far.taken[other] = near.taken[vertex] = a;
    other = std::exchange(near.mate[vertex], other);
  }
  return true;
}

// Makes the prices feasible whatever rounding has done to them, and adds them up.
void LinearAssignment::certify(const double* costs) {
  Sum sum;
  for (Index label = 0; label < problem_->n_labels(); ++label) {
    labels_.price[label] = std::min(labels_.price[label], labels_.unmatched_cost[label]);
    sum.add(labels_.price[label]);
  }
  const double of_labels = sum.magnitude();
  for (Index node = 0; node < problem_->n_nodes(); ++node) {
    double price = nodes_.unmatched_cost[node];
    for (Index a = nodes_.first_arc[node]; a < nodes_.first_arc[node + 1]; ++a) {
      price = std::min(price, costs[a] - labels_.price[nodes_.arcs[a].other]);
    }
    nodes_.price[node] = price;
    sum.add(price);
  }
  // Only the nodes' prices are rounded, each by half a unit in the last place at most.
  sum.add(-0.51 * std::numeric_limits<double>::epsilon() * (sum.magnitude() - of_labels) -
          (0x1p-80 * sum.magnitude()));
  bound_ = sum.rounded_down();
}

Matching LinearAssignment::matching() const { return nodes_.mate; }

}  // namespace dualmatch
