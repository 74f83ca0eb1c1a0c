// What the built-in factors of one graph share.
#pragma once

#include <array>
#include <vector>

#include "ascent/factors/arena.hpp"
#include "dualmatch/detail/built_in.hpp"
#include "kernels/messages/kernels.hpp"
#include "support/deadline.hpp"

namespace dualmatch {

struct detail::FactorStore {
  // The deadline must outlive this. With one that can expire, a factor may throw Expired.
  explicit FactorStore(Deadline& until) : deadline(&until), pacer(until) {}

  // Sets `limit` to a caller's value, which it checks.
  void set_limit(double given);

  Deadline* deadline;
  Pacer pacer;
  const MessageKernels* kernels = &message_kernels(select_isa());
  // Whether edges keep narrow tables as well, for FactorGraph::set_narrow.
  bool narrow = false;
  // Whether they take short tables where those are smaller, which pays only outside the cache.
  bool shortened = false;
  // The highest level of a label factor, and the furthest that a flow factor moves a price.
  double limit = 1.0;
  Arena arena;
  // By receiving end, so that the tables that one sweep reads lie side by side.
  std::array<Arena, 2> exact_arenas;
  std::array<Arena, 2> narrow_arenas;
  std::vector<double> costs;  // scratch
  std::vector<Index> states;  // scratch
};

using detail::FactorStore;

}  // namespace dualmatch
