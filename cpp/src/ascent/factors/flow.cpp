#include "dualmatch/factors/flow.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "ascent/factors/flow_message.hpp"
#include "ascent/factors/store.hpp"
#include "support/paced.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

// The problem's assignments with no costs. In either orientation a node's are then in the order of
// its port's states, and so are a label's.
Problem bare_assignments(const Problem& problem, bool inverse, Deadline& deadline) {
  Pacer pacer(deadline);
  ProblemData data;
  data.n_nodes = inverse ? problem.n_labels() : problem.n_nodes();
  data.n_labels = inverse ? problem.n_nodes() : problem.n_labels();
  data.assignments.reserve(problem.n_assignments());
  // In the order of a Problem, which saves it a sort.
  for (Index node = 0; node < data.n_nodes; ++node) {
    const std::size_t before = data.assignments.size();
    if (inverse) {
      for (const Index a : problem.assignments_of_label(node)) {
        data.assignments.push_back({node, problem.node(a)});
      }
    } else {
      for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a) {
        data.assignments.push_back({node, problem.label(a)});
      }
    }
    pacer.advance(1 + data.assignments.size() - before);
  }
  return Problem(std::move(data), [&deadline] { deadline.check(); });
}

// A state that is known to be forbidden stays so.
void replace(double& sent, double value) { sent = sent == kInfinity ? kInfinity : value; }

}  // namespace

// The factor's linear assignment problem, with the side that receives as its nodes.
struct FlowFactor::View {
  View(const Problem& problem, bool inverse, Deadline& deadline);
  void read(Ports receivers, Ports senders, Pacer& pacer);
  void write(Ports receivers, Ports senders, Pacer& pacer) const;

  Problem linear;
  FlowMessage message;
  std::vector<double> costs;
  std::vector<double> unassigned;
  std::vector<double> unused;
};

FlowFactor::FlowFactor(const Problem& problem, double limit)
    : backward_(std::make_unique<View>(problem, false, *store().deadline)) {
  store().set_limit(limit);
}

FlowFactor::FlowFactor(const Problem& problem, bool inverse, bool coupled, FactorStore& store)
    : BuiltInFactor(store),
      backward_(std::make_unique<View>(problem, inverse, *store.deadline)),
      inverse_(inverse) {
  if (!coupled) return;
  forward_ = std::make_unique<View>(problem, !inverse, *store.deadline);
  n_later_nodes = forward_->linear.n_nodes();
}

FlowFactor::FlowFactor(FlowFactor&& other) noexcept = default;
FlowFactor& FlowFactor::operator=(FlowFactor&& other) noexcept = default;
FlowFactor::~FlowFactor() = default;

void FlowFactor::check(const detail::NodeSizes& nodes) const {
  const Problem& linear = backward_->linear;
  std::vector<Index> sizes(linear.n_nodes());
  for (Index node = 0; node < linear.n_nodes(); ++node) {
    sizes[node] = linear.first_assignment(node + 1) - linear.first_assignment(node) + 1;
  }
  nodes.require("flow factor", sizes);
}

double FlowFactor::send(Ports ports, Direction direction) {
  View* view = direction == Direction::kForward ? forward_.get() : backward_.get();
  if (view == nullptr) return -kInfinity;
  const auto n_first = static_cast<std::size_t>(backward_->linear.n_nodes());
  Ports receivers(ports.data(), n_first);
  Ports senders(ports.data() + n_first, ports.size() - n_first);
  if (direction == Direction::kForward) std::swap(receivers, senders);

  Pacer& pacer = store().pacer;
  view->read(receivers, senders, pacer);
  if (!view->message.solve(view->costs.data(), view->unassigned.data(), view->unused.data(),
                           store().limit, *store().deadline)) {
    return kInfinity;
  }
  view->write(receivers, senders, pacer);
  Sum minimum;
  for (const double price : view->message.prices()) minimum.add(price);
  return minimum.rounded_down();
}

Matching FlowFactor::matching() const {
  const Matching& mates = backward_->message.matching();
  if (!inverse_) return mates;
  Matching matching(backward_->linear.n_labels(), kNoLabel);
  for (Index label = 0; label < static_cast<Index>(mates.size()); ++label) {
    if (mates[label] != kNoLabel) matching[mates[label]] = label;
  }
  return matching;
}

FlowFactor::View::View(const Problem& problem, bool inverse, Deadline& deadline)
    : linear(bare_assignments(problem, inverse, deadline)),
      message(linear),
      unassigned(linear.n_nodes()) {
  Pacer pacer(deadline);
  grow(costs, linear.n_assignments(), pacer);
  for (Index label = 0; label < linear.n_labels(); ++label) {
    unused.push_back(inverse ? problem.unassigned(label) : problem.unused(label));
  }
}

void FlowFactor::View::read(Ports receivers, Ports senders, Pacer& pacer) {
  for (Index node = 0; node < linear.n_nodes(); ++node) {
    const Port& port = receivers[node];
    std::copy_n(port.costs, port.size - 1, costs.data() + linear.first_assignment(node));
    unassigned[node] = port.costs[port.size - 1];
    pacer.advance(port.size);
  }
  for (Index label = 0; label < static_cast<Index>(senders.size()); ++label) {
    const double* sent = senders[label].costs;
    for (const Index a : linear.assignments_of_label(label)) costs[a] += *sent++;
    unused[label] = *sent;
    pacer.advance(senders[label].size);
  }
}

// Leaves in the receivers' ports what makes each assignment cost its label's price.
void FlowFactor::View::write(Ports receivers, Ports senders, Pacer& pacer) const {
  for (Index label = 0; label < linear.n_labels(); ++label) {
    const Span<const Index> assignments = linear.assignments_of_label(label);
    for (std::size_t k = 0; k < assignments.size(); ++k) {
      const Index node = linear.node(assignments[k]);
      const double sent = senders.empty() ? 0.0 : senders[label].costs[k];
      replace(receivers[node].costs[assignments[k] - linear.first_assignment(node)],
              sent == kInfinity ? kInfinity : message.prices()[label] - sent);
    }
    pacer.advance(assignments.size());
  }
  for (const Port& port : receivers) replace(port.costs[port.size - 1], 0.0);
}

}  // namespace dualmatch
