// What a factor type of the engine must do. It is a class with the member
//
//   void min_marginal(Ports ports, Index target) const;
//
// For each state s of ports[target], it writes to ports[target].costs[s] the least value, over the
// factor's configurations with that state, of the factor's own cost plus the other ports' costs.
// It reads nothing from the target and writes nothing else. kInfinity forbids. The bound allows for
// the rounding errors of such a sum.
#pragma once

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

}  // namespace dualmatch
