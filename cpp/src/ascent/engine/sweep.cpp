// The sweeps, and what a node does at its turn: the members of FactorGraph that move costs.
#include <algorithm>

#include "dualmatch/detail/factor_graph.hpp"
#include "kernels/messages/kernels.hpp"
#include "support/sum.hpp"

namespace dualmatch::detail {

double FactorGraph::iterate(const Observer& observe, Weights weights) {
  prepare();
  sweep(Direction::kForward, weights, observe);
  sweep(Direction::kBackward, weights, observe);
  Sum minima;
  for (const Step& step : steps_) minima.add(step.minimum);
  double bound = minima.rounded_down();
  for (Part* part : parts_) bound = part->conclude(bound);
  return bound;
}

// Lines 3 to 10 of Algorithm 2.
void FactorGraph::sweep(Direction direction, Weights weights, const Observer& observe) {
  const bool forward = direction == Direction::kForward;
  const auto step_at = [&](std::size_t k) -> Step& {
    return steps_[forward ? k : steps_.size() - 1 - k];
  };
  const auto read_at = [&](std::size_t k) -> Span<const TableLink> {
    if (!has_short_tables_ || k == steps_.size() || step_at(k).factor >= 0) return {};
    const Index node = step_at(k).node;
    const NodeTables read = tables(node, visit_of(node, direction, weights).receive);
    return {read.first, static_cast<std::size_t>(read.last - read.first)};
  };
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    Step& step = step_at(k);
    if (step.factor >= 0) {
      const Factor& factor = factors_[step.factor];
      step.minimum = take_turn(factor.type, factor.instance, ports(step.factor), direction);
      continue;
    }
    const Visit& visit = visit_of(step.node, direction, weights);
    if (forward && visit.idle()) continue;
    receive(step.node, visit.receive, read_at(k + 1));
    step.minimum = collect(step.node, visit.receive);
    if (observe) observe(step.node, direction);
    send(step.node, visit, step.minimum);
  }
}

void FactorGraph::gather(Index node) {
  prepare();
  const Visit::Range all = visit_of(node, Direction::kForward, Weights::kEven).receive;
  receive(node, all);
  collect(node, all);
}

FactorGraph::Visit FactorGraph::plan(const Node& node, Direction direction, Weights weights) const {
  const Index* start = node.group_start;
  const Visit::Range before{start[kEarlier], start[kLater]};
  const Visit::Range after{start[kEarlierAndLater], start[kScheduledLater]};
  const Visit::Range scheduled_before{0, start[kEarlier]};
  const Visit::Range scheduled_after{start[kScheduledLater], start[kGroups]};
  Visit visit = direction == Direction::kForward ? Visit{before, after, scheduled_after, 0.0, 0.0}
                                                 : Visit{after, before, scheduled_before, 0.0, 0.0};
  if (weights == Weights::kEven) visit.receive = visit.send = {before.begin, after.end};
  const Index n_sent = visit.send.end - visit.send.begin;
  const Index n_scheduled = visit.send_scheduled.end - visit.send_scheduled.begin;
  const Index n_later = n_sent + n_scheduled;
  const Index n_others = weights == Weights::kEven ? start[kGroups] + 1 : start[kGroups] - n_later;
  // What is held back pays for the rounding errors in what is sent.
  const double whole = 1.0 - (2.0 * node.error);
  visit.share =
      whole * (weights == Weights::kEven ? 1.0 : damping_) / std::max({n_later, n_others, 1});
  // A scheduled factor receives, in addition, all that the node would keep.
  if (n_scheduled > 0) {
    visit.scheduled_share =
        weights == Weights::kEven ? visit.share : (whole - (n_sent * visit.share)) / n_scheduled;
  }
  return visit;
}

NodeTables FactorGraph::tables(Index node, Visit::Range range) const {
  const Node& at = nodes_[node];
  const TableLink* first = tables_.data() + at.first_link;
  return {first + range.begin, first + range.end, at.messages + (range.begin * padded(at.size)),
          padded(at.size), at.size};
}

void FactorGraph::receive(Index node, Visit::Range range, Span<const TableLink> next) {
  if (range.begin == range.end) return;
  NodeTables listed = tables(node, range);
  listed.first_ahead = next.begin();
  listed.last_ahead = next.end();
  const bool narrow = narrow_ && kernels_->narrow_inputs(listed, narrow_inputs_.data());
  const TableKernels& kernels = narrow ? kernels_->narrow : kernels_->exact;
  if (kernels.minima(listed, narrow_inputs_.data()) == 0) return;
  const Link* first = links_.data() + nodes_[node].first_link + range.begin;
  min_marginals({first, static_cast<std::size_t>(range.end - range.begin)}, listed.first, narrow);
}

double FactorGraph::collect(Index node, Visit::Range received) {
  const Node& at = nodes_[node];
  return kernels_->collect({own_costs_.data() + at.first_cost, at.messages, padded(at.size),
                            at.group_start[kGroups], received.begin, received.end, at.error},
                           collected_.data());
}

void FactorGraph::send(Index node, const Visit& visit, double minimum) {
  if (minimum == kInfinity) return;
  const std::size_t width = padded(nodes_[node].size);
  const auto send_to = [&](Visit::Range range, double share) {
    if (range.begin == range.end) return;
    kernels_->distribute(collected_.data(), minimum, share, width, range.end - range.begin,
                         nodes_[node].messages + (range.begin * width));
  };
  send_to(visit.send, visit.share);
  send_to(visit.send_scheduled, visit.scheduled_share);
}

Span<const double> FactorGraph::conditional_costs(Index node, Direction direction,
                                                  const std::vector<Index>& states) {
  const Node& at = nodes_[node];
  std::copy_n(collected_.data(), padded(at.size), conditioned_.data());
  // Each earlier factor's message gives way to its min-marginal under the decisions.
  const Visit::Range earlier = visit_of(node, direction, Weights::kSrmp).receive;
  const TableKernels& kernels = narrow_ ? kernels_->narrow : kernels_->exact;
  const Index n_rest = kernels.add_rows(tables(node, earlier), states.data(), conditioned_.data());
  for (Index k = earlier.begin; n_rest > 0 && k < earlier.end; ++k) {
    if (tables_[at.first_link + k].table.has(narrow_)) continue;
    const Link& link = links_[at.first_link + k];
    kernels_->add_both(condition(link, states), link.ports[link.target].costs, padded(at.size),
                       conditioned_.data());
  }
  return {conditioned_.data(), static_cast<std::size_t>(at.size)};
}

const double* FactorGraph::condition(const Link& link, const std::vector<Index>& states) {
  double* zero = indicator_.data() + (indicator_.size() / 2);
  for (std::size_t p = 0; p < link.ports.size(); ++p) {
    conditioned_ports_[p] = link.ports[p];
    const Index state = states[link.ports[p].node];
    if (state >= 0) conditioned_ports_[p].costs = zero - state;
  }
  conditioned_ports_[link.target].costs = marginal_.data();
  Link view = link;
  view.ports = {conditioned_ports_.data(), link.ports.size()};
  min_marginals({&view, 1}, nullptr, false);
  return marginal_.data();
}

Index FactorGraph::best_state(Index node, Direction direction, const std::vector<Index>& states) {
  const Span<const double> costs = conditional_costs(node, direction, states);
  return static_cast<Index>(std::min_element(costs.begin(), costs.end()) - costs.data());
}

std::vector<Index> FactorGraph::round() {
  std::vector<Index> states(nodes_.size(), -1);
  iterate([&](Index node, Direction direction) {
    if (direction == Direction::kBackward) states[node] = best_state(node, direction, states);
  });
  return states;
}

double FactorGraph::factor_cost(Index factor, const std::vector<Index>& states) {
  const Ports own = ports(factor);
  if (factors_[factor].step >= 0 || own.empty()) return 0.0;
  const Link link{own, factors_[factor].type, factors_[factor].instance, 0};
  return condition(link, states)[states[own[0].node]];
}

}  // namespace dualmatch::detail
