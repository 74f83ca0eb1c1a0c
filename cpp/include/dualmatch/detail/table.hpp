// A factor of two nodes may show the engine its costs as a dense table. The engine then computes
// the min-marginals of all of a node's tables in one pass, and never calls their factors.
#pragma once

#include "dualmatch/types.hpp"

namespace dualmatch::detail {

// A row for each state of the sender, with an entry for each of the receiver. A row is read up to a
// multiple of 8 entries, which may run into the next, and the last row is all zeros. Either
// precision may be missing.
struct Table {
  const double* exact = nullptr;
  const float* narrow = nullptr;  // lowered as kernels/messages/kernels.hpp says
};

// The base of a factor type with the member
//
//   Table table(Index target) const;
struct TabulatedFactor {};

// A table, with the port of its sender.
struct TableLink {
  Table table;
  const double* sent;
  Index sender;
  Index rows;
};

}  // namespace dualmatch::detail
