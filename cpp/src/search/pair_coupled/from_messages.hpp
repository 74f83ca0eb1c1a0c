// A start for the pair-coupled relaxation from message passing, which is much quicker than the
// primal-dual method to take the bulk of the costs out of dense edges.
#pragma once

#include "ascent/message_passing.hpp"
#include "search/pair_coupled/warm_start.hpp"

namespace dualmatch::pair_coupled {

// The edges whose messages are multipliers as they stand: the full ones, if they hold most terms
// and are large enough to repay building a second relaxation. Otherwise none.
std::vector<Edge> edges_for_messages(const Problem& problem, Deadline& deadline);

// The start has no prices yet.
WarmStart start_from_messages(const Problem& problem, std::vector<Edge> edges,
                              MessagePassing& messages, Deadline& deadline);

}  // namespace dualmatch::pair_coupled
