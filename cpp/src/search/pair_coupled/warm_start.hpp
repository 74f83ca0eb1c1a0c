// A point of the pair-coupled program in a form that can pass to a related problem.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "model/restriction.hpp"
#include "search/pair_coupled/blocks.hpp"
#include "search/pair_coupled/full_edges.hpp"

namespace dualmatch::pair_coupled {

// What a row sums over: {node, -1}, {-1, label} or {node, later node}.
using RowKey = std::pair<Index, Index>;

// The position of a pair row's node or label in a list of the nodes and then the labels.
inline Index vertex_of(const Problem& problem, const RowKey& key) {
  return key.first >= 0 ? key.first : problem.n_nodes() + key.second;
}

// What the solver has learnt about its steps. A weight of 0 means nothing yet.
struct Pace {
  double weight = 0.0;  // see Epoch::begin for both
  double width = 0.0;
  double range = kInfinity;  // see Sieve
  int iterations = 0;        // that have led here, and by which the epochs grow
  bool is_tight = false;     // see LpSolver::tighten
};

// A point without its zeros, named by the problem's nodes, labels and states and not by a program's
// rows and terms. Whatever it holds, it loads as a valid point; an empty one is a cold start.
struct WarmStart {
  struct Multiplier {
    Index state;
    RowKey key;
    double value;  // a member's counts from its block's, so that a new member changes no bound
  };

  struct PairShare {
    Index lower;  // the state of the lower vertex
    Index upper;
    float y;
  };

  struct TripleShare {
    std::array<Index, 3> ends;
    float y;
  };

  bool empty() const { return price.empty(); }
  std::size_t bytes() const;

  std::vector<Edge> full_edges;  // ascending
  Blocks blocks;
  std::vector<Multiplier> multipliers;  // those of pair rows, grouped by state
  std::vector<Multiplier> triple_multipliers;
  std::vector<TripleShare> triple_shares;  // both in the program's order
  // Of the terms that node rows own, and label rows; both are grouped by their lower state.
  std::array<std::vector<PairShare>, 2> shares;
  std::vector<float> x;
  std::vector<double> price;
  Pace pace;
};

// For each state, the run of `entries` that belongs to it.
template <class Entry>
std::vector<Span<const Entry>> group(const std::vector<Entry>& entries, Index Entry::* state,
                                     Index n_states) {
  std::vector<Span<const Entry>> groups(n_states);
  for (std::size_t begin = 0, end = 0; begin < entries.size(); begin = end) {
    while (end < entries.size() && entries[end].*state == entries[begin].*state) ++end;
    groups[entries[begin].*state] = {entries.data() + begin, end - begin};
  }
  return groups;
}

// From a problem to a restriction of it, with a bound at least as good, but for the rows of
// triple terms that lose a node.
WarmStart project(const WarmStart& start, const Problem& whole, const Restriction& restriction,
                  Deadline& deadline);

// From a restriction back to the whole problem. Only projections to what the restriction left open
// are good starts.
WarmStart lift(const WarmStart& start, const Problem& whole, const Restriction& restriction,
               Deadline& deadline);

}  // namespace dualmatch::pair_coupled
