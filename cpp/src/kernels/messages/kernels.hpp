// The vectorised loops of message passing, one table of them for each instruction set.
//
// Vectors and the rows of tables are padded with +infinity to a multiple of kLanes, their
// `width`. No input holds NaN or -infinity.
#pragma once

#include <cstddef>
#include <cstdint>

#include "dualmatch/detail/table.hpp"
#include "dualmatch/types.hpp"
#include "kernels/isa.hpp"

namespace dualmatch {

inline constexpr std::size_t kLanes = 8;
inline constexpr double kUnitRoundoff = 0x1p-53;

constexpr std::size_t padded(std::size_t size) { return (size + kLanes - 1) / kLanes * kLanes; }

// A node's own costs, and the messages that it has sent, side by side.
struct NodeMessages {
  const double* own;
  double* messages;
  std::size_t width;
  Index count;
  Index first_received;  // messages from here up to `last_received` hold min-marginals
  Index last_received;
  double error;
};

// A sparse table, by groups of kLanes states of the receiver. A slice of a group has one cell for
// each of them: the cost, infinite where the state has no more cells, and the sender's state.
struct Slices {
  // For each group its number of slices; then for each slice the sender's states.
  const std::uint16_t* counts;
  const double* costs;
};

// Where a lane's state stands in a slice: in this order a broadcast and a shift unpack them.
inline constexpr std::size_t kPlaceOfLane[kLanes] = {0, 4, 1, 5, 2, 6, 3, 7};  // NOLINT(*-c-arrays)

// One end of an edge: its costs, and for each state a number that only equal labels share.
struct EdgeEnd {
  double* costs;
  const double* labels;
  std::size_t width;
};

// Rows that start `stride` apart, and are read up to padded(stride). That may run into the next
// row, so that no memory is spent on padding. The padding of a result holds any number.
struct DenseTable {
  const double* values;
  Index rows;
  Index stride;
};

// Some links of a node of `size` states, and its messages with them.
struct NodeTables {
  const detail::TableLink* first;
  const detail::TableLink* last;
  double* messages;
  std::size_t width;
  Index size;
  // The links that are read next, so that their memory can be fetched meanwhile.
  const detail::TableLink* first_ahead = nullptr;
  const detail::TableLink* last_ahead = nullptr;
};

// Narrow tables are scanned in single precision. With each entry lowered by kNarrowError of itself,
// and no finite one as large as kLargestNarrow, no result is too high.
inline constexpr double kNarrowError = 0x1.1p-24;
inline constexpr double kLargestNarrow = 1e30;

// A table read with any strides, so that it may be transposed.
struct StridedTable {
  const double* values;
  std::size_t row_stride;
  std::size_t column_stride;
};

// For one precision. Both pass over the links that have no table in it, and return their number.
struct TableKernels {
  // Writes each table's min-marginal in place of its message. Only narrow tables read `inputs`.
  Index (*minima)(const NodeTables& node, const float* inputs);

  // Adds to `sum` each table's row for its sender's state, where that is decided, and its message.
  Index (*add_rows)(const NodeTables& node, const Index* states, double* sum);
};

struct MessageKernels {
  // Negates the min-marginals, which makes them messages. Writes own - sum of messages to `costs`,
  // less `error` times the magnitude of the terms, and returns the minimum. A state with an
  // infinite term gets +infinity.
  double (*collect)(const NodeMessages& node, double* costs);

  // Adds share * (costs - minimum) to each of `count` messages.
  void (*distribute)(const double* costs, double minimum, double share, std::size_t width,
                     Index count, double* messages);

  // sum += a + b.
  void (*add_both)(const double* a, const double* b, std::size_t width, double* sum);

  // The least of a[k] + b[k].
  double (*least_sum)(const double* a, const double* b, std::size_t width);

  // out[r] = min over c of table[r][c] + in[c].
  void (*row_minima)(const DenseTable& table, const double* in, double* out);

  // out[c] = min over r of table[r][c] + in[r].
  void (*column_minima)(const DenseTable& table, const double* in, double* out);

  // Writes the `inputs` of a node's narrow tables, a padded vector for each. Returns false where a
  // finite one is too large for them.
  bool (*narrow_inputs)(const NodeTables& node, float* inputs);

  TableKernels exact;
  TableKernels narrow;

  // out[r][c] = by_row[r] + by_column[c].
  void (*outer_sum)(const double* by_row, Index rows, const double* by_column, std::size_t width,
                    double* out);

  // For each state of `to`, the least cost of a state of `from` with another label.
  void (*other_label_minima)(const EdgeEnd& from, const EdgeEnd& to);

  // Lowers each cost of `to` to the least of its cells, each with the cost of its state of `from`.
  void (*sliced_minima)(const Slices& slices, const EdgeEnd& from, const EdgeEnd& to);

  // out[r][c] = min over k of a[r][k] + b[k][c].
  void (*min_plus_product)(const StridedTable& a, Index rows, Index inner, const double* b,
                           std::size_t width, double* out);
};

const MessageKernels& message_kernels(Isa isa);

extern const MessageKernels kMessageKernelsPortable;
extern const MessageKernels kMessageKernelsAvx2;
extern const MessageKernels kMessageKernelsAvx512;

}  // namespace dualmatch
