// A row of A X B, for a soft matching X: what the row's links would gain at each column.
//
// The columns are reached through those that the row's neighbours share. A hub among those would
// reach a great many, so a row has a budget in proportion to its degree. Past it, the columns that
// say most for their degree are followed, and the sums are estimates.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "matrix/network/beliefs.hpp"
#include "matrix/network/network.hpp"

namespace dualmatch::matrix {

class alignas(64) Agreement {
 public:
  // The references must outlive this. A share below `least_mass` is not followed, but from a row
  // with few links.
  Agreement(const Graph& a, const Graph& b, const Beliefs& beliefs, float least_mass);

  // The rest describes the last row. Each must be followed by take_sums.
  void add_up(Index row);

  // The row's squared links, each times the mass of its neighbour.
  float own_weight() const { return own_weight_; }

  // Whether the sums are not estimates.
  bool is_exact() const { return scale_ == 1.0F; }

  // Never an estimate.
  float sum_at(Index column);

  // The columns whose sum is above `least`, each with its sum as the key. Where the sums are exact,
  // sum_at must come before this.
  Span<Candidate> take_sums(float least);

  // The entries that were gone over since the last call.
  std::size_t take_effort() { return std::exchange(effort_, 0); }

 private:
  // The row's links, by the columns of its neighbours.
  struct Image {
    Link link{};
    float mass = 0.0F;
  };

  std::size_t gather(Index row);
  void spread(Index column, std::size_t first, std::size_t count);

  const Graph* a_;
  const Graph* b_;
  const Beliefs* beliefs_;
  float least_mass_;
  std::vector<Image> images_;
  std::vector<Index> near_;  // the columns with an image
  std::vector<Candidate> ranked_;
  std::vector<float> sums_;
  std::vector<Index> reached_;
  std::vector<Candidate> taken_;
  std::size_t n_reached_ = 0;
  float own_weight_ = 0.0F;
  float scale_ = 1.0F;
  std::size_t effort_ = 0;
};

}  // namespace dualmatch::matrix
