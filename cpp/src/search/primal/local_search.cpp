#include "search/primal/local_search.hpp"

#include <algorithm>
#include <numeric>

#include "model/states.hpp"
#include "support/paced.hpp"

namespace dualmatch {

LocalSearch::LocalSearch(const Problem& problem, const CostSurvey& survey, Deadline& deadline)
    : problem_(&problem),
      pacer_(deadline),
      survey_(survey),
      triples_(problem, deadline),
      field_(unused_state(problem, 0)),
      is_awake_(problem.n_nodes(), 0) {}

Matching LocalSearch::descend(const Matching& start) {
  reset(start);
  drain();
  return matching();
}

Matching LocalSearch::explore(const Matching& start, double effort, Random& random) {
  const Problem& problem = *problem_;
  constexpr int kMostKicks = 4;
  const double end = work_ + effort;
  descend(start);
  while (work_ < end && problem.n_assignments() > 0) {
    work_ += 20.0;  // even where no move is possible
    pacer_.advance(20);
    journal_.clear();
    const double before = cost_;
    // Assignments that share a term make a change that single moves would not find.
    Index a = random.below(problem.n_assignments());
    for (int kicks = 1 + random.below(kMostKicks); kicks > 0; --kicks) {
      force(a);
      const auto partners = problem.partners(a);
      const auto triples = triples_.of(a);
      if (triples.size() > partners.size()) {
        const TripleIndex::Partners& one = triples[random.below(triples.size())];
        const TripleIndex::Partners& other = triples[random.below(triples.size())];
        force((one.cost < other.cost ? one : other).b);
        force(a = (one.cost < other.cost ? one : other).c);
        continue;
      }
      if (partners.empty()) break;
      const std::size_t one = random.below(partners.size());
      const std::size_t other = random.below(partners.size());
      a = partners[problem.partner_costs(a)[one] < problem.partner_costs(a)[other] ? one : other];
    }
    drain();
    if (cost_ > before + survey_.least_gain()) undo_to(0);
  }
  return matching();
}

void LocalSearch::deviate(const Matching& start, const std::function<void(const Matching&)>& find) {
  constexpr std::size_t kTries = 3;
  constexpr Index kManyNodes = 1000;  // a whole matching then costs far more than a descent
  reset(start);
  for (; !awake_.empty(); awake_.pop_front()) is_awake_[awake_.front()] = 0;
  std::vector<std::pair<double, Index>> order;
  for (Index node = 0; node < problem_->n_nodes(); ++node) {
    order.emplace_back(kInfinity, node);
    if (problem_->n_nodes() > kManyNodes) dislodge(node, 1, [&] { order.back().first = cost_; });
  }
  std::sort(order.begin(), order.end());
  for (const auto& [cost, node] : order) dislodge(node, kTries, [&] { find(matching()); });
}

// Calls `visit` at the end of each descent that has given the node a further state, and goes back.
void LocalSearch::dislodge(Index node, std::size_t tries, const std::function<void()>& visit) {
  std::vector<std::pair<Index, double>> banned;  // with their fields
  Index state = state_[node];
  for (bool is_new = true; is_new && banned.size() < tries;) {
    banned.emplace_back(state, field_[state]);
    field_[state] += 4 * survey_.penalty();
    wake(node);
    drain();
    state = state_[node];
    is_new = std::none_of(banned.begin(), banned.end(),
                          [state](const auto& entry) { return entry.first == state; });
    if (is_new) visit();
    undo_to(0);
  }
  for (const auto& [own, field] : banned) field_[own] = field;
}

void LocalSearch::reset(const Matching& start) {
  const Problem& problem = *problem_;
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    field_[a] =
        survey_.limited(problem.unary(a)) - survey_.limited(problem.unused(problem.label(a)));
  }
  state_.assign(problem.n_nodes(), -1);
  holder_.assign(problem.n_labels(), -1);
  is_taken_.assign(problem.n_assignments(), 0);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    field_[no_label_state(problem, node)] = survey_.limited(problem.unassigned(node));
    take(state_of(problem, node, start[node]));
    wake(node);
  }
  cost_ = 0.0;
  journal_.clear();
  work_ += static_cast<double>(field_.size());
}

// Adds an assignment's terms to the other assignments' fields, or takes them away.
void LocalSearch::spread(Index a, double sign) {
  const auto partners = problem_->partners(a);
  const auto costs = problem_->partner_costs(a);
  const CostSurvey survey = survey_;  // a copy, which the stores below cannot alias
  for (std::size_t k = 0; k < partners.size(); ++k)
    field_[partners[k]] += sign * survey.limited(costs[k]);
  const auto triples = triples_.of(a);
  for (const auto& [b, c, cost] : triples) {
    if (is_taken_[b] != 0) field_[c] += sign * survey.limited(cost);
    if (is_taken_[c] != 0) field_[b] += sign * survey.limited(cost);
  }
  is_taken_[a] = sign > 0.0 ? 1 : 0;
  const std::size_t visited = partners.size() + (2 * triples.size()) + 4;
  work_ += static_cast<double>(visited);
  pacer_.advance(visited);
}

void LocalSearch::release(Index node) {
  const Index state = std::exchange(state_[node], -1);
  journal_.push_back({state, false});
  cost_ -= field_[state];
  if (state >= problem_->n_assignments()) return;
  holder_[problem_->label(state)] = -1;
  spread(state, -1.0);
}

void LocalSearch::take(Index state) {
  const Index node = node_of_state(*problem_, state);
  state_[node] = state;
  journal_.push_back({state, true});
  cost_ += field_[state];
  if (state >= problem_->n_assignments()) return;
  holder_[problem_->label(state)] = node;
  spread(state, 1.0);
}

// Where a node goes when assignment `a` takes its label, and what that adds to the cost. It looks
// up the term with `a` only where the sum could come below `needed`.
std::pair<Index, double> LocalSearch::best_refuge(Index evicted, Index a, Index freed_label,
                                                  bool search_free, double needed) {
  const Problem& problem = *problem_;
  std::pair<Index, double> best(no_label_state(problem, evicted), 0.0);
  best.second = field_[best.first];
  const auto consider = [&](Index b) {
    if (field_[b] + survey_.lowest_term >= std::min(needed, best.second)) return;
    const double cost = field_[b] + survey_.limited(problem.pair_cost(a, b));
    if (cost < best.second) best = {b, cost};
    work_ += 10.0;
  };
  if (search_free) {
    const Index end = problem.first_assignment(evicted + 1);
    for (Index b = problem.first_assignment(evicted); b < end; ++b) {
      if (holder_[problem.label(b)] < 0) consider(b);
    }
    work_ += end - problem.first_assignment(evicted);
  } else if (freed_label != kNoLabel) {
    const Index b = problem.find(evicted, freed_label);
    if (b != kNoAssignment) consider(b);
  }
  return best;
}

// The node has released `old_state`.
LocalSearch::Move LocalSearch::best_move(Index node, Index old_state) {
  const Problem& problem = *problem_;
  const Index freed_label = label_of_state(problem, old_state);
  Move best{old_state, -1};
  double least = field_[old_state] - survey_.least_gain();
  for_each_state(problem, node, [&](Index state) {
    const Index evicted = state < problem.n_assignments() ? holder_[problem.label(state)] : -1;
    Move move{state, -1};
    double cost = field_[state];
    if (evicted >= 0) {
      cost -= field_[state_[evicted]];
      const bool tempting = field_[state] < field_[old_state];
      const auto [refuge, extra] = best_refuge(evicted, state, freed_label, tempting, least - cost);
      move.evicted_state = refuge;
      cost += extra;
    }
    if (cost < least) {
      least = cost;
      best = move;
    }
  });
  const Index count = problem.first_assignment(node + 1) - problem.first_assignment(node);
  work_ += 8.0 * count;
  pacer_.advance(8 * static_cast<std::size_t>(count));
  return best;
}

void LocalSearch::improve(Index node) {
  const std::size_t mark = journal_.size();
  const double before = cost_;
  const Index old_state = state_[node];
  release(node);
  const Move move = best_move(node, old_state);
  if (move.evicted_state >= 0) release(node_of_state(*problem_, move.evicted_state));
  take(move.state);
  if (move.evicted_state >= 0) take(move.evicted_state);
  if (move.state == old_state) {
    journal_.resize(mark);
    cost_ = before;
  } else if (cost_ >= before - (survey_.least_gain() / 2)) {
    undo_to(mark);  // the price left out triple terms of both nodes
  } else {
    for (std::size_t k = mark; k < journal_.size(); ++k) wake_around(journal_[k]);
  }
}

void LocalSearch::force(Index a) {
  const Index node = problem_->node(a);
  if (state_[node] == a) return;
  const std::size_t mark = journal_.size();
  const Index evicted = holder_[problem_->label(a)];
  release(node);
  const Index refuge = evicted >= 0 ? best_refuge(evicted, a, kNoLabel, true, kInfinity).first : -1;
  if (evicted >= 0) release(evicted);
  take(a);
  if (evicted >= 0) take(refuge);
  for (std::size_t k = mark; k < journal_.size(); ++k) wake_around(journal_[k]);
}

void LocalSearch::wake_around(const Change& change) {
  const Problem& problem = *problem_;
  const auto [state, taken] = change;
  if (state < problem.n_assignments()) {
    for (const Index b : problem.partners(state)) {
      // Only a node whose own state changed in cost, or which is now tempted, can have a new move.
      const Index node = problem.node(b);
      if (field_[b] <= field_[state_[node]]) wake(node);
    }
    work_ += 2.0 * static_cast<double>(problem.partners(state).size());
    const auto triples = triples_.of(state);
    for (const auto& [b, c, cost] : triples) {
      if ((is_taken_[b] | is_taken_[c]) == 0) continue;
      for (const Index end : {b, c}) {
        if (field_[end] <= field_[state_[problem.node(end)]]) wake(problem.node(end));
      }
    }
    work_ += static_cast<double>(triples.size());
    if (!taken) {
      for (const Index b : problem.assignments_of_label(problem.label(state))) {
        if (field_[b] < field_[state_[problem.node(b)]]) wake(problem.node(b));
      }
    }
  }
  if (taken) wake(node_of_state(problem, state));
}

void LocalSearch::wake(Index node) {
  if (std::exchange(is_awake_[node], 1) == 0) awake_.push_back(node);
}

void LocalSearch::drain() {
  // Rounding could let a cycle of moves seem to gain for ever.
  for (std::size_t visits = 100 * state_.size(); !awake_.empty(); awake_.pop_front()) {
    const Index node = awake_.front();
    is_awake_[node] = 0;
    if (visits == 0) continue;
    --visits;
    improve(node);
  }
}

void LocalSearch::undo_to(std::size_t length) {
  for (std::size_t k = journal_.size(); k > length; --k) {
    const auto [state, taken] = journal_[k - 1];
    if (taken) {
      release(node_of_state(*problem_, state));
    } else {
      take(state);
    }
  }
  journal_.resize(length);
}

Matching LocalSearch::matching() const {
  Matching labels(state_.size());
  for (std::size_t node = 0; node < labels.size(); ++node) {
    labels[node] = label_of_state(*problem_, state_[node]);
  }
  return labels;
}

}  // namespace dualmatch
