// What a node does at its turn in a sweep: the members of FactorGraph that move costs.
#include <algorithm>

#include "dualmatch/detail/factor_graph.hpp"
#include "kernels/messages/kernels.hpp"
#include "support/sum.hpp"

namespace dualmatch::detail {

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

FactorGraph::Rest FactorGraph::receive_tables(Index node, Visit::Range range) {
  const NodeTables listed = tables(node, range);
  const bool narrow = narrow_ && kernels_->narrow_inputs(listed, narrow_inputs_.data());
  return {(narrow ? kernels_->narrow : kernels_->exact).minima(listed, narrow_inputs_.data()),
          narrow};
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

double FactorGraph::bound() const {
  Sum sum;
  for (const Step& step : steps_) sum.add(step.minimum);
  return sum.rounded_down();
}

Span<const double> FactorGraph::begin_conditioning(Index node) {
  std::copy_n(collected_.data(), padded(nodes_[node].size), conditioned_.data());
  return {conditioned_.data(), static_cast<std::size_t>(nodes_[node].size)};
}

FactorGraph::Rest FactorGraph::condition_tables(Index node, Visit::Range range,
                                                const std::vector<Index>& states) {
  const TableKernels& kernels = narrow_ ? kernels_->narrow : kernels_->exact;
  return {kernels.add_rows(tables(node, range), states.data(), conditioned_.data()), narrow_};
}

FactorGraph::Link FactorGraph::condition(const Link& link, const std::vector<Index>& states) {
  double* zero = indicator_.data() + (indicator_.size() / 2);
  for (std::size_t p = 0; p < link.ports.size(); ++p) {
    conditioned_ports_[p] = link.ports[p];
    const Index state = states[link.ports[p].node];
    if (state >= 0) conditioned_ports_[p].costs = zero - state;
  }
  conditioned_ports_[link.target].costs = marginal_.data();
  return {{conditioned_ports_.data(), link.ports.size()}, link.type, link.instance, link.target};
}

void FactorGraph::add_conditioned(const Link& link, const double* marginal) {
  const Port& port = link.ports[link.target];
  kernels_->add_both(marginal, port.costs, padded(port.size), conditioned_.data());
}

}  // namespace dualmatch::detail
