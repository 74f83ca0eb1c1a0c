// A set of good permutations that are kept apart from each other.
#pragma once

#include <cstddef>
#include <vector>

#include "matrix/form.hpp"
#include "matrix/twins.hpp"
#include "support/random.hpp"

namespace dualmatch::matrix {

struct Member {
  Permutation permutation;
  double cost;
};

class Population {
 public:
  // The arguments must outlive this.
  Population(const FactoredForm& form, const Twins& twins) : form_(&form), twins_(&twins) {}

  // Empties it.
  void restart(std::size_t capacity);

  std::size_t size() const { return members_.size(); }
  std::size_t capacity() const { return capacity_; }
  const Member& operator[](std::size_t k) const { return members_[k]; }

  // A candidate competes with the member that is very like it, or else with the worst. Returns
  // whether it was let in.
  bool admit(Member candidate);

  // From one permutation, about half of the way to another by swaps that keep the cost finite.
  Permutation cross(Permutation from, const Permutation& towards, Random& random) const;

  // Random swaps that keep the cost finite.
  Permutation mutate(Permutation permutation, Index n_swaps, Random& random) const;

 private:
  Index distance(const Permutation& x, const Permutation& y) const;
  bool try_swap(Permutation& permutation, Index row, Index place) const;

  const FactoredForm* form_;
  const Twins* twins_;
  std::size_t capacity_ = 0;
  std::vector<Member> members_;
};

}  // namespace dualmatch::matrix
