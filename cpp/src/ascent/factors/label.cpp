#include "dualmatch/factors/label.hpp"

#include <algorithm>

#include "ascent/factors/store.hpp"
#include "ascent/orientation.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

// Where the level lies, from 0 for the least e to 1 for the next. Like the damping, these were
// chosen on the sets of docs/benchmarks.md.
constexpr double kHeightToBareLabels = 0.9;
constexpr double kHeight = 0.65;

double send_from(const Port& sender, double* const* counterparts, double height, double limit) {
  const Index n_shared = sender.size - 1;
  double* costs = sender.costs;
  double& unshared = costs[n_shared];
  double best = unshared;
  double second = kInfinity;
  double worst = 0.0;
#ifdef __GNUC__
#pragma GCC unroll 4
#endif
  for (Index s = 0; s < n_shared; ++s) {
    const double excess = costs[s] + *counterparts[s];
    second = std::min(second, std::max(best, excess));
    best = std::min(best, excess);
    worst = std::max(worst, excess);
  }
  const double level =
      std::max(0.0, std::min({((1.0 - height) * best) + (height * second), unshared, limit}));
  // The two ends of an assignment are exact opposites, and so the factor holds nothing.
#ifdef __GNUC__
#pragma GCC unroll 4
#endif
  for (Index s = 0; s < n_shared; ++s) {
    const double sent = costs[s] - level;
    costs[s] = sent;
    *counterparts[s] = -sent;
  }
  for (Index s = 0; worst == kInfinity && s < n_shared; ++s) {
    if (costs[s] == kInfinity) *counterparts[s] = kInfinity;
  }
  if (unshared != kInfinity) unshared = 0.0;
  return level;
}

}  // namespace

LabelFactor::LabelFactor(const Problem& problem, double limit) {
  store().set_limit(limit);
  list_counterparts(problem, false);
}

LabelFactor::LabelFactor(const Problem& problem, bool inverse, bool coupled, FactorStore& store)
    : BuiltInFactor(store), coupled_(coupled) {
  list_counterparts(problem, inverse);
}

void LabelFactor::list_counterparts(const Problem& problem, bool inverse) {
  const Orientation first(problem, inverse, store().pacer);
  const Orientation second(problem, !inverse, store().pacer);
  n_later_nodes = second.n_nodes();
  counterparts_.reserve(2 * static_cast<std::size_t>(problem.n_assignments()));
  const auto list = [&](const Orientation& from, const Orientation& to, Index first_port) {
    for (Index node = 0; node < from.n_nodes(); ++node) {
      for (const Index a : from.assignments(node)) {
        counterparts_.push_back({first_port + to.node(a), to.state(a)});
      }
      sizes_.push_back(from.n_states(node));
      store().pacer.advance(from.n_states(node));
    }
  };
  list(first, second, first.n_nodes());
  list(second, first, 0);
}

void LabelFactor::check(const detail::NodeSizes& nodes) const {
  nodes.require("label factor", sizes_);
}

double LabelFactor::send(Ports ports, Direction direction) {
  locate_counterparts(ports);
  const bool forward = direction == Direction::kForward;
  const Port* later = ports.end() - n_later_nodes;
  const Port* last = forward ? later : ports.end();
  double* const* counterparts = addresses_.data() + (forward ? 0 : addresses_.size() / 2);
  const double height = forward && !coupled_ ? kHeightToBareLabels : kHeight;
  Sum levels;
  for (const Port* sender = forward ? ports.begin() : later; sender != last; ++sender) {
    levels.add(send_from(*sender, counterparts, height, store().limit));
    counterparts += sender->size - 1;
    store().pacer.advance(sender->size);
  }
  return levels.value() * (1.0 - (8 * kUnitRoundoff));
}

void LabelFactor::locate_counterparts(Ports ports) {
  const auto is_at = [](const Port& port, const double* address) { return port.costs == address; };
  if (std::equal(ports.begin(), ports.end(), port_addresses_.begin(), port_addresses_.end(),
                 is_at)) {
    return;
  }
  port_addresses_.clear();
  for (const Port& port : ports) port_addresses_.push_back(port.costs);
  addresses_.clear();
  addresses_.reserve(counterparts_.size());
  for_each_paced(0, counterparts_.size(), store().pacer, [&](std::size_t k) {
    addresses_.push_back(ports[counterparts_[k].port].costs + counterparts_[k].state);
  });
}

}  // namespace dualmatch
