// What a factor type of the engine must do. It is a class with the member
//
//   void min_marginal(Ports ports, Index target) const;
//
// For each state s of ports[target], it writes to ports[target].costs[s] the least value, over the
// factor's configurations with that state, of the factor's own cost plus the other ports' costs.
// It reads nothing from the target and writes nothing else. kInfinity forbids. The bound allows for
// the rounding errors of such a sum.
#pragma once

#include <cstdint>

#include "dualmatch/types.hpp"

namespace dualmatch {

// Where a factor meets a node. `costs` has, for each of the node's `size` states, the total that
// the node has sent to the factor: a finite number, or kInfinity once the state is known to be
// forbidden.
struct Port {
  double* costs;
  Index node;
  Index size;
};
using Ports = Span<const Port>;

enum class Direction : std::uint8_t { kForward, kBackward };

// The base of a factor type that is too large to be asked node by node. It takes a turn of its own
// in each sweep, and has in place of min_marginal the member
//
//   double send(Ports ports, Direction direction);
//
// It holds its own cost plus its ports' costs, and sends a message by subtracting it from the costs
// of ports that the sweep has yet to visit. An infinite entry must stay so. It returns a lower
// bound on what it then holds, its own rounding errors allowed for; only that of the backward sweep
// is used.
struct ScheduledFactor {
  // Its last so many nodes come after its turn in the forward sweep, and all others before.
  Index n_later_nodes = 0;
};

}  // namespace dualmatch
