#include "search/tree/enumeration.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/states.hpp"
#include "support/sum.hpp"

namespace dualmatch {

void Enumeration::Amount::add(const Amount& other) {
  value += other.value;
  size += other.size;
}

// Every label is first paid for as unused, and an assignment gives that back.
Enumeration::Enumeration(const Problem& problem, const CostStep& step, Deadline& deadline)
    : problem_(&problem),
      step_(step),
      pacer_(deadline),
      triples_(problem, deadline),
      cost_(unused_state(problem, 0)),
      hope_(cost_.size()),
      is_taken_(cost_.size(), 0),
      is_open_(problem.n_nodes(), 1) {
  Amount constant{problem.offset(), std::abs(problem.offset())};
  for (Index state = 0; state < unused_state(problem, 0); ++state) {
    cost_[state] = {cost_of_state(problem, state), std::abs(cost_of_state(problem, state))};
  }
  for (Index label = 0; label < problem.n_labels(); ++label) {
    const double unused = problem.unused(label);
    n_required_ += unused == kInfinity ? 1 : 0;
    if (unused == kInfinity) continue;
    constant.add({unused, std::abs(unused)});
    for (const Index a : problem.assignments_of_label(label))
      cost_[a].add({-unused, std::abs(unused)});
  }

  std::size_t most_terms = 0;
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    // Half, since a term that is still to be paid has two open ends or more.
    const auto hope = [&](double cost) {
      hope_[a].add({std::min(cost, 0.0) / 2, -std::min(cost, 0.0)});
    };
    for (const double cost : problem.partner_costs(a)) hope(cost);
    for (const TripleIndex::Partners& term : triples_.of(a)) hope(term.cost);
    const std::size_t terms = problem.partners(a).size() + triples_.of(a).size();
    most_terms = std::max(most_terms, terms);
    pacer_.advance(terms);
  }
  // No part of an amount goes through more additions than this.
  const auto additions =
      static_cast<double>(most_terms + problem.n_nodes() + problem.n_labels() + 8);
  error_ = additions * std::numeric_limits<double>::epsilon();

  // The root is a level with a single choice that takes nothing.
  path_.push_back({-1, 0, 0, constant, 1.0});
  choices_.push_back(-1);
}

double Enumeration::lowest(const Amount& amount) const {
  if (amount.value == kInfinity || amount.size == 0.0) return amount.value;
  return amount.value - ((error_ * amount.size) + kUnderflowMargin);
}

void Enumeration::search(double effort, double slack, Incumbent& incumbent) {
  for (const double end = work_ + effort; work_ < end && !path_.empty();) {
    Level& level = path_.back();
    take_back(level);
    if (choices_.size() == level.first_choice) {
      if (level.node >= 0) is_open_[level.node] = 1;
      path_.pop_back();
      continue;
    }
    level.taken = choices_.back();
    choices_.pop_back();
    Amount cost = level.cost;
    if (level.taken >= 0) {
      cost.add(cost_[level.taken]);
      take(level.taken);
    }
    descend(cost, level.share, Cutoff::of(incumbent, slack, step_), incumbent);
  }
}

// Closes the branch, or puts its next node on the path.
void Enumeration::descend(const Amount& cost, double share, const Cutoff& cutoff,
                          Incumbent& incumbent) {
  const Problem& problem = *problem_;
  double bound = lowest(cost);
  double size = std::abs(bound);
  Index next = -1;
  Index fewest = std::numeric_limits<Index>::max();
  Index n_open = 0;
  for (Index node = 0; node < problem.n_nodes() && bound < kInfinity; ++node) {
    if (is_open_[node] == 0) continue;
    double least = kInfinity;
    Index count = 0;
    for_each_state(problem, node, [&](Index state) {
      Amount amount = cost_[state];
      amount.add(hope_[state]);
      least = std::min(least, lowest(amount));
      count += amount.value < kInfinity ? 1 : 0;
    });
    bound += least;
    size += std::abs(least);
    ++n_open;
    work_ += 2.0 * (problem.first_assignment(node + 1) - problem.first_assignment(node) + 1);
    if (count < fewest) next = node;
    fewest = std::min(fewest, count);
  }
  work_ += 20.0 + problem.n_nodes();
  pacer_.advance(cost_.size());
  bound = n_required_ > n_open ? kInfinity : lowest({bound, size});

  if (cutoff.excludes(bound)) {
    closed_bound_ = std::min(closed_bound_, cutoff.round_up(bound));
    progress_ += share;
  } else if (next < 0) {
    Matching matching(problem.n_nodes());
    for (const Level& level : path_) {
      if (level.node >= 0) matching[level.node] = label_of_state(problem, level.taken);
    }
    incumbent.offer(std::move(matching));
    work_ += static_cast<double>(problem.n_pairs() + problem.triples().size()) / 4;
    progress_ += share;
  } else {
    path_.push_back({next, choices_.size(), trail_.size(), cost, share / fewest});
    is_open_[next] = 0;
    for_each_state(problem, next, [&](Index state) {
      if (cost_[state].value < kInfinity) choices_.push_back(state);
    });
    std::sort(choices_.end() - fewest, choices_.end(), [this](Index s, Index t) {
      return std::pair(cost_[t].value, t) < std::pair(cost_[s].value, s);
    });
  }
}

void Enumeration::charge(Index state, double cost) {
  if (is_open_[problem_->node(state)] == 0 || cost_[state].value == kInfinity) return;
  trail_.emplace_back(state, cost_[state]);
  cost_[state].add({cost, std::abs(cost)});
}

void Enumeration::take(Index state) {
  const Problem& problem = *problem_;
  is_taken_[state] = 1;
  if (state >= problem.n_assignments()) return;
  n_required_ -= problem.unused(problem.label(state)) == kInfinity ? 1 : 0;
  for (const Index b : problem.assignments_of_label(problem.label(state))) charge(b, kInfinity);
  const auto partners = problem.partners(state);
  for (std::size_t k = 0; k < partners.size(); ++k)
    charge(partners[k], problem.partner_costs(state)[k]);
  for (const auto& [b, c, cost] : triples_.of(state)) {
    if (is_taken_[b] != is_taken_[c]) charge(is_taken_[b] != 0 ? c : b, cost);
  }
  const std::size_t terms = partners.size() + triples_.of(state).size();
  work_ += 2.0 * static_cast<double>(terms);
  pacer_.advance(terms);
}

void Enumeration::take_back(Level& level) {
  const Index state = std::exchange(level.taken, -1);
  if (state < 0) return;
  is_taken_[state] = 0;
  const Index label = label_of_state(*problem_, state);
  n_required_ += label != kNoLabel && problem_->unused(label) == kInfinity ? 1 : 0;
  for (; trail_.size() > level.trail; trail_.pop_back())
    cost_[trail_.back().first] = trail_.back().second;
}

}  // namespace dualmatch
