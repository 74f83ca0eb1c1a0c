// The search for frustrated cycles: those on which the edges' minima cannot all be had at once.
#pragma once

#include <cstddef>
#include <vector>

#include "ascent/tightening/edge_beliefs.hpp"

namespace dualmatch {

struct Cycle {
  double gain;  // by which triplets on it raise the bound, at least
  std::vector<Index> nodes;
};

// The triangles without a triplet that gain more than `least_gain`. Each costs a (min, +) product
// of beliefs; where there are very many, the search covers those from node `cursor` on, and moves
// the cursor.
std::vector<Cycle> find_triangles(const Layer& layer, const EdgeBeliefs& beliefs, double least_gain,
                                  Index& cursor, Graph& graph);

// Up to `count` longer cycles, the best first, after Sontag, Choe and Li, "Efficiently Searching
// for Frustrated Cycles in MAP Inference" (UAI 2012). It costs a sort of the edges, and a
// breadth-first search for each cycle.
std::vector<Cycle> find_cycles(const Layer& layer, const EdgeBeliefs& beliefs, double least_gain,
                               std::size_t count, Pacer& pacer);

}  // namespace dualmatch
