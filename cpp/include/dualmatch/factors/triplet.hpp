// The triplet factor of three nodes u, v and w. Its own nodes are the cell nodes (see edge.hpp) of
// the edges uv, uw and vw, and its costs are sparse: none at all where it only tightens.
//
// Its message to uv is m[s][t] = min over r of cost(s, t, r) + sent_uw[s][r] + sent_vw[t][r]: one
// (min, +) matrix product of |u| |v| |w| steps, and a correction for each own cost.
#pragma once

#include <array>
#include <vector>

#include "dualmatch/detail/built_in.hpp"
#include "dualmatch/factor.hpp"

namespace dualmatch {

class TripletFactor : public detail::BuiltInFactor {
 public:
  using States = std::array<Index, 3>;  // of u, v and w

  struct Term {
    States states;
    double cost;
  };

  // `sizes` are the nodes' numbers of states. Throws InputError on a repeated term.
  explicit TripletFactor(States sizes, const std::vector<Term>& terms = {});

  void min_marginal(Ports ports, Index target) const;

  // The rest is no part of the interface.
  TripletFactor(States sizes, const std::vector<Term>& terms, detail::FactorStore& store);
  void check(const detail::NodeSizes& nodes) const;

 private:
  void keep(const std::vector<Term>& terms);
  void apply_terms(Ports ports, Index target) const;

  States sizes_;
  // For each port, the terms as (row, column, third state) of its table, in that order.
  std::array<std::vector<Term>, 3> terms_;
};

}  // namespace dualmatch
