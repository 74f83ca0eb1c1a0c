// A triplet with no cost of its own is idle where its three edges, given back what they sent it,
// reach the same bound by passing messages round their triangle alone.
#pragma once

#include "ascent/relaxations/graph.hpp"
#include "ascent/relaxations/layer.hpp"

namespace dualmatch {

// Where the bound falls by `tolerance` at most, puts such messages in place of the triplet's and
// returns true: the triplet may then be removed. It costs a message from each factor at
// its nodes and edges.
bool empty_if_idle(const Layer& layer, const Layer::Triple& nodes, double tolerance, Graph& graph);

}  // namespace dualmatch
