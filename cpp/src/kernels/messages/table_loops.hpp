// The loops over all the tables of one node, in either precision: a part of loops.hpp.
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

bool is_short(const detail::TableLink& link) { return link.table.n_listed != detail::Table::kFull; }

std::size_t n_inputs(const detail::TableLink& link) {
  return (static_cast<std::size_t>(link.rows) + kLanes - 1) / kLanes * kLanes;
}

template <class Real>
constexpr Real kLaneNumbers[kLanes] = {0, 1, 2, 3, 4, 5, 6, 7};

// The numbers of kLanes states from `first` on.
template <class Real>
auto state_numbers(std::size_t first) {
  return load(kLaneNumbers<Real>) + all(static_cast<Real>(static_cast<Index>(first)));
}

// In every lane: the least cost, its label, and the least cost with another label.
template <class Values>
struct TwoLeast {
  Values least;
  Values label;
  Values next;

  Values for_labels(const Values& labels) const { return if_equal(labels, label, next, least); }
};

// Of filter(cost, label). `next` is right where only one finite cost has the label of the least.
template <class Real, class Filter>
inline auto two_least(const Real* costs, const Real* labels, std::size_t width, Filter filter) {
  // Each lane keeps its two least costs and the label of the first.
  const auto infinity = all(static_cast<Real>(kInfinity));
  auto label = load(labels);
  auto best = filter(load(costs), label);
  auto second = infinity;
  for (std::size_t at = kLanes; at < width; at += kLanes) {
    const auto cost = filter(load(costs + at), load(labels + at));
    second = min(second, max(best, cost));
    best = min(best, cost);
    label = if_equal(best, cost, load(labels + at), label);
  }
  const auto least = all_min(best);
  const auto least_label = all_min(if_equal(best, least, label, infinity));
  return TwoLeast<decltype(best)>{least, least_label,
                                  all_min(if_equal(label, least_label, second, best))};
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

// Each of these writes kSize registers of a min-marginal, from the receiver's state `at` on.
template <std::size_t kSize, class Real>
inline void full_minima(const Real* table, Index rows, std::size_t size, const Real* in,
                        std::size_t at, double* out) {
  const Real* row = table + at;
  const auto two_rows = [&](std::size_t b) {
    return min(load(row + (b * kLanes)) + all(in[0]), load(row + size + (b * kLanes)) + all(in[1]));
  };
  decltype(load(row)) least[kSize];
  for (std::size_t b = 0; b < kSize; ++b) least[b] = all(in[rows - 1]);
  for (Index left = rows - 1; left > 0; left -= 2, row += 2 * size, in += 2) {
    for (std::size_t b = 0; b < kSize; ++b) least[b] = min(least[b], two_rows(b));
  }
  for (std::size_t b = 0; b < kSize; ++b) store_minima(out + (b * kLanes), least[b]);
}

// The rows that are left out offer their least input, or the next where they forbid the state.
template <std::size_t kSize, class Real>
inline void short_minima(const Real* table, std::size_t n_marks, Index n_listed, std::size_t size,
                         const Real* in, std::size_t at, double* out) {
  const auto left_out = two_least(in, table, n_marks, [](const auto& cost, const auto& mark) {
    return if_equal(mark, all(Real{detail::Table::kListed}), all(static_cast<Real>(kInfinity)),
                    cost);
  });
  decltype(load(table)) least[kSize];
  for (std::size_t b = 0; b < kSize; ++b) least[b] = all(static_cast<Real>(kInfinity));
  const Real* row = table + n_marks;
  for (Index left = n_listed; left > 0; --left, row += 1 + size) {
    const auto added = all(in[static_cast<std::ptrdiff_t>(row[0])]);
    for (std::size_t b = 0; b < kSize; ++b) {
      least[b] = min(least[b], load(row + 1 + at + (b * kLanes)) + added);
    }
  }
  for (std::size_t b = 0; b < kSize; ++b) {
    const auto free = left_out.for_labels(state_numbers<Real>(at + (b * kLanes)));
    store_minima(out + (b * kLanes), min(least[b], free));
  }
}

struct PassedOver {
  Index n_missing = 0;
  Index n_of_other_form = 0;
};

// Calls minima(block, link, table, in, at, out) for each block of each table of one form.
template <bool kShort, std::size_t kMostRegisters, class Real, class Minima>
inline PassedOver for_each_table(const NodeTables& node, const float* inputs, Minima minima) {
  const detail::TableLink* last = node.last;
  const std::size_t width = node.width;
  PassedOver passed;
  for_each_block<kMostRegisters>(width, [&](std::size_t at, auto block) {
    const float* next_input = inputs;
    double* out = node.messages + at;
    passed = {};
    for (const detail::TableLink* link = node.first; link != last; ++link, out += width) {
      const Real* table = values_of<Real>(link->table);
      if (table == nullptr) {
        ++passed.n_missing;
        continue;
      }
      const Real* in = nullptr;
      if constexpr (sizeof(Real) == sizeof(float)) {
        in = next_input;
        next_input += n_inputs(*link);
      } else {
        in = link->sent;
      }
      if (is_short(*link) == kShort) {
        minima(block, *link, table, in, at, out);
      } else {
        ++passed.n_of_other_form;
      }
    }
  });
  return passed;
}

// Fetches a link's input and table.
template <class Real>
inline void prefetch([[maybe_unused]] const detail::TableLink& link) {
#ifdef __GNUC__
  __builtin_prefetch(link.sent);
  __builtin_prefetch(link.sent + (link.rows / 2));
  __builtin_prefetch(link.sent + link.rows - 1);
  constexpr Index kInLine = 64 / sizeof(Real);
  const Real* table = values_of<Real>(link.table);
  const Index n_fetched = table == nullptr ? 0 : link.table.n_fetched;
  for (Index at = 0; at < n_fetched; at += 4 * kInLine) {  // fewer trips are easier to predict
    for (Index k = 0; k < 4; ++k) __builtin_prefetch(table + at + (k * kInLine));
  }
  asm volatile("");  // or gcc takes this for a function with no effect, and drops its calls
#endif
}

// Short tables take less time to scan than to fetch, and lie all over the memory.
template <class Real>
void all_short_minima(const NodeTables& node, const float* inputs) {
  const std::size_t size = node.size;
  const detail::TableLink* ahead = node.first_ahead;
  const detail::TableLink* last_ahead = node.last_ahead;
  for_each_table<true, 4, Real>(
      node, inputs,
      [&](auto block, const auto& link, const Real* table, const Real* in, auto at, double* out) {
        if (ahead != last_ahead) prefetch<Real>(*ahead++);
        short_minima<decltype(block)::kSize>(table, n_inputs(link), link.table.n_listed, size, in,
                                             at, out);
      });
  while (ahead != last_ahead) prefetch<Real>(*ahead++);
}

template <class Real>
Index table_minima(const NodeTables& node, const float* inputs) {
  const std::size_t size = node.size;
  const PassedOver passed = for_each_table<false, 6, Real>(
      node, inputs,
      [size](auto block, const auto& link, const Real* table, const Real* in, auto at,
             double* out) {
        full_minima<decltype(block)::kSize>(table, link.rows, size, in, at, out);
      });
  if (passed.n_of_other_form > 0) all_short_minima<Real>(node, inputs);
  return passed.n_missing;
}

Lanes load_wide(const double* from) { return load(from); }
Lanes load_wide(const float* from) { return widen(load(from)); }

// Null where the table leaves that row out.
template <class Real>
inline const Real* find_row(const detail::TableLink& link, Index state, std::size_t size) {
  const Real* table = values_of<Real>(link.table);
  if (!is_short(link)) return table + (state * size);
  if (table[state] != detail::Table::kListed) return nullptr;
  const Real* row = table + n_inputs(link);
  while (row[0] != static_cast<Real>(state)) row += 1 + size;
  return row + 1;
}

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
      const Real* table = values_of<Real>(link->table);
      if (table == nullptr) {
        ++n_missing;
        continue;
      }
      const Index state = states[link->sender];
      if (state < 0) continue;
      const Real* row = find_row<Real>(*link, state, node.size);
      for (std::size_t b = 0; b < kSize; ++b) {
        const std::size_t first = at + (b * kLanes);
        const Lanes costs = row != nullptr ? load_wide(row + first)
                                           : if_equal(state_numbers<double>(first),
                                                      all(static_cast<double>(table[state])),
                                                      all(kInfinity), all(0.0));
        total[b] = total[b] + (costs + load(message + (b * kLanes)));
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
