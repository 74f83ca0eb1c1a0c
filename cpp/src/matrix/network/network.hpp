// The two matrices as graphs, for the heuristics whose time and memory follow the edges.
//
// Two nodes are linked where either has an entry for the other. The vertices of `a` are the places
// of a permutation and those of `b` its columns. The fixed pairs follow on both sides, in the same
// order, so they count as structure. Costs become gains, in single precision and in units of what
// two typical links gain by meeting.
#pragma once

#include <cstdint>
#include <vector>

#include "matrix/form.hpp"

namespace dualmatch::matrix {

// The entries from a vertex to its neighbour, and back.
struct Link {
  float out;
  float in;
};

inline float gain_of(Link x, Link y) { return x.out * y.out + x.in * y.in; }

using Graph = SparseRows<Link>;

// Whether its entries differ in magnitude.
bool is_weighted(const Graph& graph);

// Scales the links so that their mean length is 1, and returns what it was.
double normalise(Graph& graph, Pacer& pacer);

class Network {
 public:
  // The form must have products, and outlive this. May throw Expired and LimitError.
  Network(const FactoredForm& form, Deadline& deadline);

  const FactoredForm& form() const { return *form_; }
  const Graph& a() const { return a_; }
  const Graph& b() const { return b_; }
  Index n_places() const { return form_->n_columns(); }
  Index n_vertices() const { return a_.n_rows(); }

  // The link of `b` from one column to another, or zeros. Most are refused by one bit.
  Link link_between(Index column, Index other) const {
    const std::uint64_t bit = filter_bit(column, other);
    if ((filter_[bit / 64] >> (bit % 64) & 1U) == 0) return {};
    const Index* found = b_.column.data() + b_.start[column];
    for (std::size_t count = b_.length(column); count > 1; count -= count / 2) {
      found += found[count / 2] <= other ? count / 2 : 0;
    }
    return *found == other ? b_.value[found - b_.column.data()] : Link{};
  }

  // What a place gains at a column apart from its links. Minus infinity forbids.
  double own_gain(Index place, Index column) const {
    if (!has_own_gains() || place >= form_->n_rows()) return 0.0;
    return -form_->own_cost(place, column) / unit_;
  }
  bool has_own_gains() const { return form_->has_own_costs(); }

  // The permutation with the fixed pairs behind it.
  Permutation extended(Permutation permutation) const;

  // What a place's links gain under such a permutation.
  float link_gain(Index place, const Permutation& extended) const;

  // Gives a column to each place that has -1, and may move others so that nothing is forbidden.
  // `feasible` is a permutation of finite cost, whose columns are preferred.
  void complete(Permutation& partial, const Permutation& feasible, Pacer& pacer) const;

 private:
  // Each column has 16 bits for a link, and a word more.
  std::uint64_t filter_bit(Index column, Index other) const {
    const std::uint64_t hash = static_cast<std::uint32_t>(other) * 0x9E3779B1U;
    const std::uint64_t first = 16 * b_.start[column] + 64 * static_cast<std::uint64_t>(column);
    return first + (hash * (16 * b_.length(column) + 64) >> 32U);
  }

  const FactoredForm* form_;
  Graph a_;
  Graph b_;
  std::vector<std::uint64_t> filter_;
  double unit_ = 1.0;
};

}  // namespace dualmatch::matrix
