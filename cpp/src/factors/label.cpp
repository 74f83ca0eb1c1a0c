#include "factors/label.hpp"

#include <algorithm>
#include <utility>

#include "kernels/message_kernels.hpp"
#include "model/sum.hpp"

namespace dualmatch {

LabelCoupling::LabelCoupling(Index n_earlier, std::vector<State> counterparts, Levels levels)
    : n_earlier_(n_earlier), counterparts_(std::move(counterparts)), levels_(levels) {}

double LabelCoupling::send(Ports ports, Direction direction) const {
  const bool forward = direction == Direction::kForward;
  const Port* first = ports.begin() + (forward ? 0 : n_earlier_);
  const Port* last = forward ? ports.begin() + n_earlier_ : ports.end();
  const State* counterparts = counterparts_.data() + (forward ? 0 : counterparts_.size() / 2);
  Sum levels;
  for (const Port* sender = first; sender != last; ++sender) {
    levels.add(
        send_from(ports, *sender, counterparts, forward ? levels_.forward : levels_.backward));
    counterparts += sender->size - 1;
  }
  return levels.value() * (1.0 - (8 * kUnitRoundoff));
}

double LabelCoupling::send_from(Ports ports, const Port& sender, const State* counterparts,
                                double height) const {
  const auto counterpart = [&](Index s) -> double& {
    return ports[counterparts[s].port].costs[counterparts[s].state];
  };
  const Index n_shared = sender.size - 1;
  double& unshared = sender.costs[n_shared];
  double best = unshared;
  double second = kInfinity;
  for (Index s = 0; s < n_shared; ++s) {
    const double excess = sender.costs[s] + counterpart(s);
    second = std::min(second, std::max(best, excess));
    best = std::min(best, excess);
  }
  const double level =
      std::max(0.0, std::min({((1.0 - height) * best) + (height * second), unshared, limit_}));
  // The two ends of an assignment are exact opposites, and so the coupling holds nothing.
  for (Index s = 0; s < n_shared; ++s) {
    const double sent = sender.costs[s] - level;
    sender.costs[s] = sent;
    counterpart(s) = sent == kInfinity ? kInfinity : -sent;
  }
  if (unshared != kInfinity) unshared = 0.0;
  return level;
}

}  // namespace dualmatch
