// A primal and a dual point of the pair-coupled program, and its passage to a related problem.
#pragma once

#include <cstddef>
#include <vector>

#include "model/restriction.hpp"
#include "relaxations/pair_coupled/program.hpp"

namespace dualmatch::pair_coupled {

// The Lagrangian gives a term the cost c + (its rows' multipliers), and a state the cost
// c - (its rows' multipliers) - (its node's price) - (its label's price).
struct Point {
  std::vector<float> x;            // for each state
  std::vector<float> y;            // for each term
  std::vector<double> multiplier;  // for each row; not negative unless the row is an equality
  std::vector<double> price;       // for each node, then each label
};

// What the solver has learnt about its steps; see Epoch::begin. A weight of 0 means nothing yet.
struct Pace {
  double weight = 0.0;
  double width = 0.0;
};

// A point without its zeros, named by the problem's nodes, labels and states and not by a program's
// rows and terms. Whatever it holds, it loads as a valid point; an empty one is a cold start.
struct WarmStart {
  struct Multiplier {
    Index state;
    RowKey key;
    double value;
  };

  struct PairShare {
    Index lower;  // the state of the lower node
    Index upper;
    float y;
  };

  bool empty() const { return price.empty(); }
  std::size_t bytes() const;

  std::vector<Edge> full_edges;         // ascending
  std::vector<Multiplier> multipliers;  // those of pair rows, grouped by state
  std::vector<Multiplier> triple_multipliers;
  std::vector<PairShare> shares;  // grouped by their lower state
  std::vector<float> x;
  std::vector<double> price;
  Pace pace;
  bool wants_label_rows = true;  // false only before the first epoch
};

WarmStart save(const Program& program, const Point& point, Deadline& deadline);

// The program must keep the start's full edges full, or the bound suffers.
Point load(const Program& program, const WarmStart& start, Deadline& deadline);

// From a problem to a restriction of it, with a bound at least as good.
WarmStart project(const WarmStart& start, const Problem& whole, const Restriction& restriction,
                  Deadline& deadline);

// From a restriction back to the whole problem. Only projections to what the restriction left open
// are good starts.
WarmStart lift(const WarmStart& start, const Problem& whole, const Restriction& restriction,
               Deadline& deadline);

}  // namespace dualmatch::pair_coupled
