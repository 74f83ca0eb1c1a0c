// The loops over all the dense tables of one node, in either precision: a part of
// loops.hpp.
#pragma once

#include "kernels/messages/blocks.hpp"
#include "kernels/messages/kernels.hpp"

// NOLINTBEGIN(*-avoid-c-arrays, *-anonymous-namespace-in-header, misc-definitions-in-headers)
namespace dualmatch {
namespace {

template <class Real>
const Real* values_of(const detail::Table& table) {
  if constexpr (sizeof(Real) == sizeof(float)) {
    return table.narrow;
  } else {
    return table.exact;
  }
}

void store_minima(double* to, const Lanes& least) { store(to, least); }

// Rounding moves an input and a sum by 2^-24 of themselves at most, or by an underflow. An input is
// no larger than its sum and its table entry together, and the table is lowered for its own part.
void store_minima(double* to, const Floats& least) {
  constexpr float kError = 0x1p-22F;  // twice what is needed, for the rounding of the next line
  const Floats lowered = min(least * all(1.0F - kError), least * all(1.0F + kError));
  store(to, widen(lowered + all(-0x1p-120F)));
}

// Rounds what the senders have sent, one padded vector after another.
bool narrow_inputs(const NodeTables& node, float* to) {
  Lanes largest = all(0.0);
  for (const detail::TableLink* link = node.first; link != node.last; ++link) {
    if (link->table.narrow == nullptr) continue;
    const double* sent = link->sent;
    for (Index left = link->rows; left > 0; left -= kLanes, sent += kLanes, to += kLanes) {
      const Lanes values = load(sent);
      largest = max((values * values) - values, largest);  // passes over infinity, as NaN
      store(to, values);
    }
  }
  return is_below(largest, kLargestNarrow * kLargestNarrow);
}

template <class Real>
Index table_minima(const NodeTables& given, const float* inputs) {
  const NodeTables node = given;
  const std::size_t stride = node.size;
  Index n_missing = 0;
  for_each_block<6>(node.width, [&](std::size_t at, auto block) {
    constexpr std::size_t kSize = decltype(block)::kSize;
    const float* next_input = inputs;
    double* out = node.messages + at;
    n_missing = 0;
    for (const detail::TableLink* link = node.first; link != node.last; ++link, out += node.width) {
      const Real* row = values_of<Real>(link->table);
      if (row == nullptr) {
        ++n_missing;
        continue;
      }
      row += at;
      const Real* in = nullptr;
      if constexpr (sizeof(Real) == sizeof(float)) {
        in = next_input;
        next_input += (link->rows + kLanes - 1) / kLanes * kLanes;
      } else {
        in = link->sent;
      }
      const auto two_rows = [&](std::size_t b) {
        return min(load(row + (b * kLanes)) + all(in[0]),
                   load(row + stride + (b * kLanes)) + all(in[1]));
      };
      decltype(load(row)) least[kSize];
      for (std::size_t b = 0; b < kSize; ++b) least[b] = all(in[link->rows - 1]);
      for (Index left = link->rows - 1; left > 0; left -= 2, row += 2 * stride, in += 2) {
        for (std::size_t b = 0; b < kSize; ++b) least[b] = min(least[b], two_rows(b));
      }
      for (std::size_t b = 0; b < kSize; ++b) store_minima(out + (b * kLanes), least[b]);
    }
  });
  return n_missing;
}

Lanes load_wide(const double* from) { return load(from); }
Lanes load_wide(const float* from) { return widen(load(from)); }

template <class Real>
Index add_rows(const NodeTables& given, const Index* states, double* sum) {
  const NodeTables node = given;
  Index n_missing = 0;
  for_each_block<kBlock>(node.width, [&](std::size_t at, auto block) {
    constexpr std::size_t kSize = decltype(block)::kSize;
    Lanes total[kSize];
    for (std::size_t b = 0; b < kSize; ++b) total[b] = load(sum + at + (b * kLanes));
    const double* message = node.messages + at;
    n_missing = 0;
    for (const detail::TableLink* link = node.first; link != node.last;
         ++link, message += node.width) {
      const Real* row = values_of<Real>(link->table);
      if (row == nullptr) {
        ++n_missing;
        continue;
      }
      row += (static_cast<std::size_t>(states[link->sender]) * node.size) + at;
      for (std::size_t b = 0; b < kSize; ++b) {
        total[b] = total[b] + (load_wide(row + (b * kLanes)) + load(message + (b * kLanes)));
      }
    }
    for (std::size_t b = 0; b < kSize; ++b) store(sum + at + (b * kLanes), total[b]);
  });
  return n_missing;
}

template <class Real>
constexpr TableKernels kTableLoops = {table_minima<Real>, add_rows<Real>};

}  // namespace
}  // namespace dualmatch
// NOLINTEND(*-avoid-c-arrays, *-anonymous-namespace-in-header, misc-definitions-in-headers)
