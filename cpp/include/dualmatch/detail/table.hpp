// A factor of two nodes may show the engine its costs as a table. The engine then computes the
// min-marginals of all of a node's tables in one pass, and never calls their factors.
#pragma once

#include "dualmatch/types.hpp"

namespace dualmatch::detail {

// A row has an entry for each state of the receiver. It is read up to a multiple of 8 entries,
// which may run into the next. Either precision may be missing.
//
// A full table has a row for each state of the sender, and the last is all zeros.
//
// A short table leaves out the rows that are zero but for one forbidden entry at most. It starts
// with a mark for each padded state of the sender: the place of that entry, kNoneForbidden, or
// kListed. The listed rows follow, each after the number of its state.
struct Table {
  static constexpr Index kFull = -1;
  static constexpr Index kListed = -1;
  static constexpr Index kNoneForbidden = -2;

  const double* exact = nullptr;
  const float* narrow = nullptr;  // lowered as kernels/messages/kernels.hpp says
  Index n_listed = kFull;
  Index n_fetched = 0;  // so many values are worth fetching before their turn

  bool has(bool as_narrow) const { return as_narrow ? narrow != nullptr : exact != nullptr; }
};

// The base of a factor type with the following member, which counts while it has two ports.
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
