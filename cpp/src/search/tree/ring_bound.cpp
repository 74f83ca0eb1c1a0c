#include "search/tree/ring_bound.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "model/states.hpp"

namespace dualmatch {
namespace {

constexpr Index kLongestRing = 8;
constexpr Index kMostVertices = 1000;
constexpr double kLeastExcess = 0.1;  // of all cuts together, for them to be worth trying
constexpr int kRounds = 40;
constexpr double kFirstPace = 0.4;  // of the multipliers, in typical terms
constexpr double kSlowing = 0.93;
constexpr int kEpochsInRound = 2;

}  // namespace

RingBound::RingBound(const pair_coupled::LpSolver& relaxation, const CostSurvey& survey, Team& team)
    : problem_(relaxation.program().problem), survey_(survey), pace_(kFirstPace * survey.typical) {
  if (problem_->n_nodes() + problem_->n_labels() > kMostVertices) return;
  links_.resize(problem_->n_nodes() + problem_->n_labels());
  Pacer pacer(team.deadline());
  find_rings(pacer);
  if (move_multipliers(relaxation) < kLeastExcess) return;
  start_ = relaxation.save(team);
  rounds_left_ = kRounds;
}

// It adds the link if it is new.
RingBound::Link& RingBound::link(Index from, Index to) {
  std::vector<Link>& links = links_[from];
  const auto found =
      std::find_if(links.begin(), links.end(), [to](const Link& link) { return link.other == to; });
  return found != links.end() ? *found : links.emplace_back(Link{to, kLongestRing + 1, {}});
}

void RingBound::find_rings(Pacer& pacer) {
  const Problem& problem = *problem_;
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    for (const Index b : problem.partners(a)) {
      link(problem.node(a), problem.node(b));
      link(problem.n_nodes() + problem.label(a), problem.n_nodes() + problem.label(b));
    }
    pacer.advance(problem.partners(a).size() * links_[problem.node(a)].size());
  }
  for (Index from = 0; from < static_cast<Index>(links_.size()); ++from) {
    for (Link& own : links_[from]) {
      const std::vector<Index> ring = shortest_ring(from, own.other, pacer);
      if (ring.empty()) continue;
      own.girth = static_cast<Index>(ring.size());
      const auto is_it = [&](Index k) { return rings_[k].vertices.size() == ring.size(); };
      if (std::any_of(own.rings.begin(), own.rings.end(), is_it)) continue;
      for (std::size_t k = 0; k < ring.size(); ++k) {
        const Index next = ring[(k + 1) % ring.size()];
        link(ring[k], next).rings.push_back(static_cast<Index>(rings_.size()));
        link(next, ring[k]).rings.push_back(static_cast<Index>(rings_.size()));
      }
      rings_.push_back({ring});
    }
  }
}

// Its vertices in order; none where it would be too long.
std::vector<Index> RingBound::shortest_ring(Index from, Index to, Pacer& pacer) const {
  std::vector<Index> parent(links_.size(), -1);
  std::vector<std::pair<Index, Index>> queue = {{from, 1}};  // with the vertices on the way
  parent[from] = from;
  for (std::size_t k = 0; k < queue.size() && queue[k].second < kLongestRing && parent[to] < 0;
       ++k) {
    const auto [vertex, length] = queue[k];
    for (const Link& link : links_[vertex]) {
      if (parent[link.other] >= 0 || (vertex == from && link.other == to)) continue;
      parent[link.other] = vertex;
      queue.emplace_back(link.other, length + 1);
    }
    pacer.advance(links_[vertex].size());
  }
  pacer.advance(parent.size());
  if (parent[to] < 0) return {};
  std::vector<Index> ring = {to};
  while (ring.back() != from) ring.push_back(parent[ring.back()]);
  return ring;
}

// Calls visit(ring, weight) for each cut that has the term of a and b.
template <class Visit>
void RingBound::for_each_cut(Index a, Index b, const Visit& visit) {
  const Problem& problem = *problem_;
  const Link& nodes = link(problem.node(a), problem.node(b));
  const Link& labels =
      link(problem.n_nodes() + problem.label(a), problem.n_nodes() + problem.label(b));
  for (const auto& [own, other] : {std::pair(&nodes, &labels), std::pair(&labels, &nodes)}) {
    for (const Index k : own->rings) {
      Ring& ring = rings_[k];
      visit(ring, other->girth <= static_cast<Index>(ring.vertices.size()) ? ring.share() : 1.0);
    }
  }
}

// Returns how far the cuts are broken.
double RingBound::move_multipliers(const pair_coupled::LpSolver& relaxation) {
  const pair_coupled::Program& program = relaxation.program();
  const pair_coupled::Point& point = relaxation.point();
  for (Ring& ring : rings_) {
    ring.excess = 0.0;
    for (const Index vertex : ring.vertices) {
      for_each_state_of_vertex(*problem_, vertex, [&](Index state) {
        if (state < problem_->n_assignments()) ring.excess -= ring.share() * point.x[state];
      });
    }
  }
  for (std::size_t term = 0; term < program.n_pair_terms; ++term) {
    // A warm start may bring full edges, whose empty cells are no terms of the problem.
    if (point.y[term] == 0.0F || program.term_cost[term] >= 0.0) continue;
    for_each_cut(program.row_state[program.term_rows[term][0]],
                 program.row_state[program.term_rows[term][1]],
                 [&](Ring& ring, double weight) { ring.excess += weight * point.y[term]; });
  }
  double total = 0.0;
  for (Ring& ring : rings_) {
    ring.multiplier = std::max(ring.multiplier + (pace_ * ring.excess), 0.0);
    total += std::max(ring.excess, 0.0);
  }
  pace_ *= kSlowing;
  return total;
}

// No matching costs more in them than it did. A term that would become positive is left out.
ProblemData RingBound::priced_costs() {
  ProblemData data = problem_->data();
  double moved = 0.0;
  for (const Ring& ring : rings_) {
    if (ring.multiplier == 0.0) continue;
    moved += ring.multiplier * kLongestRing;
    for (const Index vertex : ring.vertices) {
      for_each_state_of_vertex(*problem_, vertex, [&](Index state) {
        if (state < problem_->n_assignments()) data.unary[state] -= ring.multiplier * ring.share();
      });
    }
  }
  for (PairTerm& term : data.pairs) {
    for_each_cut(term.a, term.b,
                 [&](const Ring& ring, double weight) { term.cost += weight * ring.multiplier; });
    term.cost = std::min(term.cost, 0.0);
  }
  const auto additions = static_cast<double>(rings_.size() + 4);
  data.offset -=
      4 * additions * CostStep::kEpsilon * (survey_.total + moved + std::abs(data.offset));
  return data;
}

double RingBound::advance(Team& team) {
  const Problem priced(priced_costs(), [&team] { team.deadline().check(); });
  start_.pace.iterations = 0;
  pair_coupled::LpSolver relaxation(priced, start_, survey_, team);
  for (int epoch = 0; epoch < kEpochsInRound; ++epoch) {
    relaxation.advance(team);
    bound_ = std::max(bound_, relaxation.certificate().bound());
  }
  if (bound_ < kInfinity) {
    const std::vector<double> bounds =
        relaxation.certificate().state_bounds(relaxation.point(), team);
    state_bounds_.resize(bounds.size(), -kInfinity);
    for (std::size_t state = 0; state < bounds.size(); ++state)
      state_bounds_[state] = std::max(state_bounds_[state], bounds[state]);
  }
  move_multipliers(relaxation);
  start_ = relaxation.save(team);
  --rounds_left_;
  return relaxation.work();
}

}  // namespace dualmatch
