#include "matrix/network/network.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/memory.hpp"

namespace dualmatch::matrix {
namespace {

constexpr double kBytesPerEntry = 40;
constexpr double kLeastShare = 1e-15;  // of the largest entry; less would make slow subnormals

// The side's matrix without its diagonal, by vertex. The columns of a row are in no order.
SparseRows<double> by_vertex(const Layout::Axis& axis, Index n_places, Pacer& pacer) {
  std::vector<Index> members = axis.open;
  members.insert(members.end(), axis.fixed.begin(), axis.fixed.end());
  SparseRows<double> rows = submatrix(*axis.matrix, members, members, pacer);
  const Index n_empty = n_places - axis.n_open();
  for (Index& column : rows.column) column += column >= axis.n_open() ? n_empty : 0;
  const std::size_t end_of_open = rows.start[axis.n_open()];
  rows.start.insert(rows.start.begin() + axis.n_open(), n_empty, end_of_open);
  return rows;
}

// Returns the entry that a link of 1 stands for.
double make_graph(const Layout::Axis& axis, Index n_places, double sign, Graph& graph,
                  Pacer& pacer) {
  const Index size = n_places + static_cast<Index>(axis.fixed.size());
  const SparseRows<double> in = transposed(by_vertex(axis, n_places, pacer), size, pacer);
  const SparseRows<double> out = transposed(in, size, pacer);
  double largest = 0.0;
  for (const double value : out.value) largest = std::max(largest, std::abs(value));
  const auto scaled = [&](double value) {
    const double share = sign * value / largest;
    return std::abs(share) < kLeastShare ? 0.0F : static_cast<float>(share);
  };
  graph.reserve(out.n_entries());
  for (Index vertex = 0; vertex < size; ++vertex) {
    merge_rows(out, in, vertex, [&](Index other, double x, double y) {
      graph.append(other, {scaled(x), scaled(y)});
    });
    graph.end_row();
    pacer.advance(1 + graph.length(vertex));
  }
  return largest * normalise(graph, pacer);
}

}  // namespace

bool is_weighted(const Graph& graph) {
  const float size = std::max(std::abs(graph.value.front().out), std::abs(graph.value.front().in));
  return std::any_of(graph.value.begin(), graph.value.end(),
                     [size](Link link) { return link.out != 0 && std::abs(link.out) != size; });
}

// Isomorphic graphs must come out equal, so the order of the sum must not show.
double normalise(Graph& graph, Pacer& pacer) {
  Sum total;
  for_each_paced(0, graph.n_entries(), pacer, [&](std::size_t k) {
    const double out = graph.value[k].out;
    const double in = graph.value[k].in;
    total.add(std::sqrt(out * out + in * in));
  });
  const auto mean = static_cast<float>(total.value() / static_cast<double>(graph.n_entries()));
  for (Link& link : graph.value) link = {link.out / mean, link.in / mean};
  return mean;
}

Network::Network(const FactoredForm& form, Deadline& deadline) : form_(&form) {
  const Layout& layout = form.layout();
  const std::size_t n_entries = layout.problem().a().n_entries() + layout.problem().b().n_entries();
  require_memory(kBytesPerEntry * static_cast<double>(n_entries), "the search on two graphs",
                 "leave out the smallest entries of the matrices");
  Pacer pacer(deadline);
  const double a_unit = make_graph(layout.rows(), n_places(), 1.0, a_, pacer);
  const double b_unit = make_graph(layout.columns(), n_places(), -1.0, b_, pacer);
  unit_ = std::max(a_unit * b_unit, 1e-200);  // no finite cost is an infinite gain
  filter_.assign(b_.n_entries() / 4 + b_.n_rows() + 1, 0);
  for (Index column = 0; column < b_.n_rows(); ++column) {
    b_.for_each(column, [&](Index other, Link) {
      const std::uint64_t bit = filter_bit(column, other);
      filter_[bit / 64] |= std::uint64_t{1} << (bit % 64);
    });
    pacer.advance(1 + b_.length(column));
  }
}

Permutation Network::extended(Permutation permutation) const {
  permutation.resize(n_vertices());
  std::iota(permutation.begin() + n_places(), permutation.end(), n_places());
  return permutation;
}

float Network::link_gain(Index place, const Permutation& extended) const {
  float gain = 0.0F;
  a_.for_each(place, [&](Index other, Link link) {
    gain += gain_of(link, link_between(extended[place], extended[other]));
  });
  return gain;
}

void Network::complete(Permutation& partial, const Permutation& feasible, Pacer& pacer) const {
  std::vector<Index> owner(n_places(), -1);
  for (Index place = 0; place < n_places(); ++place) {
    if (partial[place] >= 0) owner[partial[place]] = place;
  }
  std::vector<Index> waiting;
  for (Index place = n_places() - 1; place >= 0; --place) {
    if (partial[place] >= 0) continue;
    const bool may_stay = owner[feasible[place]] < 0 && !has_own_gains();
    if (may_stay) owner[partial[place] = feasible[place]] = place;
    if (!may_stay) waiting.push_back(place);
  }
  std::vector<Index> free;  // the spare columns first
  for (Index column = n_places() - 1; column >= 0; --column) {
    if (owner[column] < 0) free.push_back(column);
  }
  // Without a table of linear costs, one free column is much like the next, unless it is banned.
  const std::size_t few = form_->layout().bans().empty() ? 1 : 4;
  const std::size_t n_tried = form_->layout().problem().has_linear() ? free.size() : few;
  while (!waiting.empty()) {
    const Index place = waiting.back();
    waiting.pop_back();
    while (owner[free.back()] >= 0) free.pop_back();
    Index best = feasible[place];
    double most = owner[best] < 0 ? own_gain(place, best) : -kInfinity;
    for (std::size_t k = 1; k <= std::min(n_tried, free.size()); ++k) {
      const Index column = free[free.size() - k];
      if (owner[column] < 0 && own_gain(place, column) > most)
        most = own_gain(place, best = column);
    }
    pacer.advance(4 * std::min(n_tried, free.size()));
    // A place that has its feasible column is never moved again, so this ends.
    if (owner[best] >= 0) waiting.push_back(owner[best]);
    owner[partial[place] = best] = place;
  }
}

}  // namespace dualmatch::matrix
