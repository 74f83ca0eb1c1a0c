#include "tasks/multi/links.hpp"

#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "model/cost_walk.hpp"
#include "support/memory.hpp"

namespace dualmatch::multi {

std::vector<Index> chain_members(const Partition& partition) {
  std::vector<Index> next(partition.size(), -1);
  for (auto point = static_cast<Index>(partition.size()) - 1; point >= 0; --point) {
    const Index first = partition[point];
    if (first == point) continue;
    next[point] = next[first];
    next[first] = point;
  }
  return next;
}

Subproblem::Subproblem(ProblemData data) : problem(std::move(data)) {
  double largest = 0.0;
  double total = 0.0;
  double lowest = 0.0;
  const auto note_term = [&](double cost) {
    largest = std::max(largest, std::abs(cost));
    lowest = std::min(lowest, cost);
    total += std::abs(cost) < Links::kPenalty / 2 ? std::abs(cost) : 0.0;
  };
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    largest = std::max(largest, std::abs(problem.unary(a)));
    for (const double cost : problem.partner_costs(a)) note_term(cost);
  }
  for (const TripleTerm& term : problem.triples()) note_term(term.cost);
  const auto count = static_cast<double>((2 * problem.n_pairs()) + problem.triples().size());
  if (total > 0.0) survey.typical = total / count;
  survey.lowest_term = lowest;
  survey.high = std::max(1.0, largest / Links::kPenalty);  // so that no sum is limited again
}

// The offsets count as ordinary costs, since their sum does not show what rounding does to it.
CostSurvey survey_costs(const MultiProblem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  const auto walk = [&problem](const CostVisitor& visit) {
    for (const ObjectPair& pair : problem.pairs()) {
      const double offset = pair.problem->offset();
      if (!walk_costs(*pair.problem, visit) || !visit({&offset, 1}, false)) return;
    }
  };
  return dualmatch::survey_costs(walk, 0.0, pacer);
}

Links::Links(const MultiProblem& problem, const CostSurvey& survey, Deadline& deadline)
    : first_point_(1, 0),
      neighbours_(problem.n_objects()),
      is_complete_(2 * problem.pairs().size() ==
                   neighbours_.size() * (std::max<std::size_t>(neighbours_.size(), 1) - 1)),
      scale_(std::ldexp(1.0, -std::max(std::ilogb(survey.high), -1000))) {
  for (Index object = 0; object < problem.n_objects(); ++object) {
    first_point_.push_back(first_point_.back() + problem.n_points(object));
    object_of_.resize(first_point_.back(), object);
  }
  for (const auto& [g, h, pair] : problem.pairs()) {
    const auto number = static_cast<Index>(triples_.size());
    neighbours_[g].push_back({pair.get(), number, h, first_point_[g], first_point_[h], n_links_});
    neighbours_[h].push_back({pair.get(), number, g, first_point_[g], first_point_[h], n_links_});
    pairs_.push_back(neighbours_[g].back());
    has_triples_ = has_triples_ || !pair->triples().empty();
    triples_.emplace_back(*pair, deadline);
    n_links_ += pair->n_assignments();
    size_ += static_cast<double>(pair->n_pairs() + pair->triples().size());
  }
  has_terms_ = size_ > 0.0;
  size_ += static_cast<double>(n_links_) + n_points();
  Pacer pacer(deadline);
  list_arcs(pacer);
}

void Links::list_arcs(Pacer& pacer) {
  const std::size_t most = 2 * static_cast<std::size_t>(n_links_);
  require_memory(static_cast<double>(most * (sizeof(Arcs::Arc) + sizeof(Index))),
                 "the search for clusters", "give the points fewer candidates, or leave out pairs");
  arcs_.arcs.reserve(most);
  arcs_.pair.reserve(most);
  for (Index point = 0; point < n_points(); ++point) {
    for (const Neighbour& pair : neighbours(object_of(point))) {
      pair.for_each_link(point, [&](Index a, Index other) {
        if (pair.problem->unary(a) == kInfinity) return;
        arcs_.arcs.push_back({other, pair.first_link + a, cost(*pair.problem, a)});
      });
      arcs_.pair.resize(arcs_.arcs.size(), pair.pair);
    }
    pacer.advance(1 + (4 * (arcs_.arcs.size() - arcs_.first.back())));
    arcs_.first.push_back(arcs_.arcs.size());
  }
}

double Links::cost(const Neighbour& pair, Index a, const Partition& partition) const {
  double sum = cost(*pair.problem, a);
  const auto partners = pair.problem->partners(a);
  for (std::size_t k = 0; k < partners.size(); ++k) {
    if (pair.is_taken(partners[k], partition)) sum += scaled(pair.problem->partner_costs(a)[k]);
  }
  return sum;
}

Partition Links::partition(const Clusters& clusters) const {
  std::map<Index, std::vector<Index>> members;
  Index point = 0;
  for (const std::vector<Index>& object : clusters) {
    for (const Index cluster : object) {
      if (cluster != kNoLabel) members[cluster].push_back(point);
      ++point;
    }
  }
  Partition partition(n_points());
  std::iota(partition.begin(), partition.end(), 0);
  for (const auto& [cluster, points] : members) {
    if (!may_share(points)) continue;
    for (const Index member : points) partition[member] = points.front();
  }
  return partition;
}

// The points ascend.
bool Links::may_share(const std::vector<Index>& points) const {
  for (auto point = points.begin(); point + 1 != points.end(); ++point) {
    if (object_of(point[0]) == object_of(point[1])) return false;
    for (const Neighbour& pair : neighbours(object_of(*point))) {
      const auto other = std::lower_bound(point + 1, points.end(), pair.first_label);
      if (other == points.end() || object_of(*other) != pair.object) continue;
      const Index a = pair.problem->find(*point - pair.first_node, *other - pair.first_label);
      if (a == kNoAssignment || pair.problem->unary(a) == kInfinity) return false;
    }
  }
  return true;
}

}  // namespace dualmatch::multi
