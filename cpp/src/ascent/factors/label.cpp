#include "ascent/factors/label.hpp"

#include <algorithm>
#include <utility>

#include "kernels/messages/kernels.hpp"
#include "support/sum.hpp"

namespace dualmatch {

LabelCoupling::LabelCoupling(Index n_earlier, std::vector<State> counterparts, Levels levels,
                             Pacer& pacer)
    : n_earlier_(n_earlier),
      counterparts_(std::move(counterparts)),
      levels_(levels),
      pacer_(&pacer) {}

double LabelCoupling::send(Ports ports, detail::Direction direction) {
  locate_counterparts(ports);
  const bool forward = direction == detail::Direction::kForward;
  const Port* first = ports.begin() + (forward ? 0 : n_earlier_);
  const Port* last = forward ? ports.begin() + n_earlier_ : ports.end();
  double* const* counterparts = addresses_.data() + (forward ? 0 : addresses_.size() / 2);
  Sum levels;
  for (const Port* sender = first; sender != last; ++sender) {
    levels.add(send_from(*sender, counterparts, forward ? levels_.forward : levels_.backward));
    counterparts += sender->size - 1;
    pacer_->advance(sender->size);
  }
  return levels.value() * (1.0 - (8 * kUnitRoundoff));
}

void LabelCoupling::locate_counterparts(Ports ports) {
  const auto is_at = [](const Port& port, const double* address) { return port.costs == address; };
  if (std::equal(ports.begin(), ports.end(), port_addresses_.begin(), port_addresses_.end(),
                 is_at)) {
    return;
  }
  port_addresses_.clear();
  for (const Port& port : ports) port_addresses_.push_back(port.costs);
  addresses_.clear();
  addresses_.reserve(counterparts_.size());
  for_each_paced(0, counterparts_.size(), *pacer_, [&](std::size_t k) {
    addresses_.push_back(ports[counterparts_[k].port].costs + counterparts_[k].state);
  });
}

double LabelCoupling::send_from(const Port& sender, double* const* counterparts,
                                double height) const {
  const Index n_shared = sender.size - 1;
  double& unshared = sender.costs[n_shared];
  double best = unshared;
  double second = kInfinity;
  for (Index s = 0; s < n_shared; ++s) {
    const double excess = sender.costs[s] + *counterparts[s];
    second = std::min(second, std::max(best, excess));
    best = std::min(best, excess);
  }
  const double level =
      std::max(0.0, std::min({((1.0 - height) * best) + (height * second), unshared, limit_}));
  // The two ends of an assignment are exact opposites, and so the coupling holds nothing.
  for (Index s = 0; s < n_shared; ++s) {
    const double sent = sender.costs[s] - level;
    sender.costs[s] = sent;
    *counterparts[s] = sent == kInfinity ? kInfinity : -sent;
  }
  if (unshared != kInfinity) unshared = 0.0;
  return level;
}

}  // namespace dualmatch
