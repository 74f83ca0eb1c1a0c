// The loops of kernels.hpp, written once over `Lanes`: kLanes doubles and their
// arithmetic, which the including file defines for its instruction set (see isa.hpp). Likewise,
// `Floats` are kLanes floats. Where an operand is NaN, min and max give their second.
#pragma once

#include "kernels/messages/blocks.hpp"
#include "kernels/messages/kernels.hpp"
#include "kernels/messages/table_loops.hpp"

// NOLINTBEGIN(*-avoid-c-arrays, *-anonymous-namespace-in-header, misc-definitions-in-headers)
namespace dualmatch {
namespace {

// The values at a slice's states, in kSize registers. Only defined up to kLookUpSize.
template <std::size_t kSize>
Lanes look_up(const double* values, const std::uint16_t* states);

double collect(const NodeMessages& node, double* costs) {
  const Lanes infinity = all(kInfinity);
  const NodeMessages at_node = node;
  Lanes least = infinity;
  for_each_block<kBlock>(at_node.width, [&](std::size_t at, auto block) {
    constexpr std::size_t kSize = decltype(block)::kSize;
    Lanes zero[kSize];  // NaN where the state is forbidden
    Lanes sum[kSize];
    Lanes magnitude[kSize];
    for (std::size_t b = 0; b < kSize; ++b) {
      sum[b] = load(at_node.own + at + (b * kLanes));
      magnitude[b] = abs(sum[b]);
      zero[b] = sum[b] * all(0.0);
    }
    double* message = at_node.messages + at;
    const auto subtract = [&](Index count) {
      for (Index k = 0; k < count; ++k, message += at_node.width) {
        for (std::size_t b = 0; b < kSize; ++b) {
          const Lanes sent = load(message + (b * kLanes));
          sum[b] = sum[b] - sent;
          magnitude[b] = magnitude[b] + abs(sent);
        }
      }
    };
    subtract(at_node.first_received);
    for (Index k = at_node.first_received; k < at_node.last_received; ++k) {
      for (std::size_t b = 0; b < kSize; ++b) {
        const Lanes received = load(message + (b * kLanes));
        sum[b] = sum[b] + received;
        magnitude[b] = magnitude[b] + abs(received);
        store(message + (b * kLanes), min((zero[b] * received) - received, infinity));
      }
      message += at_node.width;
    }
    subtract(at_node.count - at_node.last_received);
    for (std::size_t b = 0; b < kSize; ++b) {
      const Lanes safe = sum[b] - (all(at_node.error) * magnitude[b]);
      const Lanes cost = if_equal(magnitude[b], infinity, infinity, safe);
      store(costs + at + (b * kLanes), cost);
      least = min(least, cost);
    }
  });
  return first(all_min(least));
}

void distribute(const double* costs, double minimum, double share, std::size_t width, Index count,
                double* messages) {
  for_each_block<kBlock>(width, [&](std::size_t at, auto block) {
    constexpr std::size_t kSize = decltype(block)::kSize;
    Lanes part[kSize];
    for (std::size_t b = 0; b < kSize; ++b) {
      part[b] = all(share) * (load(costs + at + (b * kLanes)) - all(minimum));
    }
    double* message = messages + at;
    for (Index k = 0; k < count; ++k, message += width) {
      for (std::size_t b = 0; b < kSize; ++b) {
        store(message + (b * kLanes), load(message + (b * kLanes)) + part[b]);
      }
    }
  });
}

void add_both(const double* a, const double* b, std::size_t width, double* sum) {
  for (std::size_t at = 0; at < width; at += kLanes) {
    store(sum + at, load(sum + at) + (load(a + at) + load(b + at)));
  }
}

double least_sum(const double* a, const double* b, std::size_t width) {
  Lanes least = load(a) + load(b);
  for (std::size_t at = kLanes; at < width; at += kLanes) {
    least = min(least, load(a + at) + load(b + at));
  }
  return first(all_min(least));
}

void column_minima(const DenseTable& table, const double* in, double* out) {
  const Index rows = table.rows;
  const std::size_t stride = table.stride;
  const std::size_t width = (stride + kLanes - 1) / kLanes * kLanes;
  for_each_block<kBlock>(width, [&](std::size_t at, auto block) {
    constexpr std::size_t kSize = decltype(block)::kSize;
    Lanes least[kSize];
    for (std::size_t b = 0; b < kSize; ++b) least[b] = all(kInfinity);
    const double* row = table.values + at;
    for (Index r = 0; r < rows; ++r, row += stride) {
      const Lanes added = all(in[r]);
      for (std::size_t b = 0; b < kSize; ++b) {
        least[b] = min(least[b], load(row + (b * kLanes)) + added);
      }
    }
    for (std::size_t b = 0; b < kSize; ++b) store(out + at + (b * kLanes), least[b]);
  });
}

void row_minima(const DenseTable& table, const double* in, double* out) {
  const Index rows = table.rows;
  const std::size_t stride = table.stride;
  const std::size_t width = (stride + kLanes - 1) / kLanes * kLanes;
  const double* last_row = table.values + ((rows - 1) * stride);
  for (Index top = 0; top < rows; top += kLanes) {
    const double* row[kLanes];
    Lanes least[kLanes];
    for (std::size_t r = 0; r < kLanes; ++r) {
      row[r] = top + static_cast<Index>(r) < rows ? table.values + ((top + r) * stride) : last_row;
      least[r] = load(row[r]) + load(in);
    }
    for (std::size_t at = kLanes; at < width; at += kLanes) {
      const Lanes added = load(in + at);
      for (std::size_t r = 0; r < kLanes; ++r) least[r] = min(least[r], load(row[r] + at) + added);
    }
    store(out + top, min_of_each(least));
  }
}

void outer_sum(const double* by_row, Index rows, const double* by_column, std::size_t width,
               double* out) {
  for (Index r = 0; r < rows; ++r, out += width) {
    const Lanes added = all(by_row[r]);
    for (std::size_t at = 0; at < width; at += kLanes)
      store(out + at, added + load(by_column + at));
  }
}

void other_label_minima(const EdgeEnd& from, const EdgeEnd& to) {
  const auto best = two_least(from.costs, from.labels, from.width,
                              [](const Lanes& cost, const Lanes& /*label*/) { return cost; });
  const EdgeEnd out = to;
  for (std::size_t at = 0; at < out.width; at += kLanes) {
    store(out.costs + at, best.for_labels(load(out.labels + at)));
  }
}

// For a sender of kSize registers, which is 0 where they are too many to look up in.
template <std::size_t kSize>
void sliced_minima(const Slices& slices, const double* in, double* out, std::size_t width) {
  const std::uint16_t* count = slices.counts;
  const std::uint16_t* states = count + (width / kLanes);
  const double* costs = slices.costs;
  for (std::size_t at = 0; at < width; at += kLanes) {
    Lanes least = all(kInfinity);
    for (int k = *count++; k > 0; --k, states += kLanes, costs += kLanes) {
      if constexpr (kSize > 0) {
        least = min(least, load(costs) + look_up<kSize>(in, states));
      } else {
        const auto sent = [&](std::size_t lane) { return in[states[kPlaceOfLane[lane]]]; };
        least = min(least, load(costs) + each(sent));
      }
    }
    store(out + at, min(least, load(out + at)));
  }
}

template <std::size_t kSize>
void sliced_minima(const Slices& slices, const EdgeEnd& from, const EdgeEnd& to) {
  if constexpr (kSize > 0) {
    if (from.width != kSize * kLanes) return sliced_minima<kSize - 1>(slices, from, to);
  }
  sliced_minima<kSize>(slices, from.costs, to.costs, to.width);
}

void min_plus_product(const StridedTable& a, Index rows, Index inner, const double* b,
                      std::size_t width, double* out) {
  constexpr Index kRows = kBlock + 2;
  for (Index top = 0; top < rows; top += kRows) {
    // The last block repeats the last row.
    std::size_t row[kRows];
    for (Index r = 0; r < kRows; ++r) row[r] = top + r < rows ? top + r : rows - 1;
    for (std::size_t at = 0; at < width; at += kLanes) {
      Lanes least[kRows];
      for (Index r = 0; r < kRows; ++r) least[r] = all(kInfinity);
      const double* column = a.values;
      for (Index k = 0; k < inner; ++k, column += a.column_stride) {
        const Lanes right = load(b + (k * width) + at);
        for (Index r = 0; r < kRows; ++r) {
          least[r] = min(least[r], all(column[row[r] * a.row_stride]) + right);
        }
      }
      for (Index r = 0; r < kRows; ++r) store(out + (row[r] * width) + at, least[r]);
    }
  }
}

constexpr MessageKernels kLoops = {
    collect,          distribute,          add_both,
    least_sum,        row_minima,          column_minima,
    narrow_inputs,    kTableLoops<double>, kTableLoops<float>,
    outer_sum,        other_label_minima,  sliced_minima<kLookUpSize>,
    min_plus_product,
};

}  // namespace
}  // namespace dualmatch
// NOLINTEND(*-avoid-c-arrays, *-anonymous-namespace-in-header, misc-definitions-in-headers)
