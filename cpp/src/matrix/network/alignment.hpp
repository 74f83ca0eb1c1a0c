// The search for two sparse graphs that share a structure.
//
// It tries for an isomorphism, and then aligns the whole by sparse softassign and annealing. Each
// further round aligns anew, with other noise, the whole or the regions around the links that are
// lost, and fuses the results with the best. Time and memory follow the links.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>

#include "matrix/network/likeness.hpp"
#include "matrix/primal/population.hpp"

namespace dualmatch::matrix {

// Whether the form is large and sparse, and its entries gain by meeting.
bool suits_alignment(const FactoredForm& form);

class Alignment {
 public:
  // Takes a permutation, and says whether the search is to go on. If not, no round may follow.
  using Offer = std::function<bool(const Permutation&)>;

  // The references must outlive this. `start` has a finite cost.
  Alignment(const Network& network, Member start, Offer offer, std::uint64_t seed, Team& team);

  // Does a round, and offers each better permutation as soon as it has it. May throw Expired.
  void advance();

  // Takes in a permutation from elsewhere, if it is the best so far.
  void adopt(const Member& member);

  // Whether the first alignment is complete.
  bool has_annealed() const { return n_rounds_ >= 2; }

  // The effort so far of one thread, in about nanoseconds.
  double work() const { return work_; }

 private:
  // What a child starts from: the best without some regions, nothing, or the best as it is.
  enum Way : std::uint8_t { kRegions, kWhole, kAnnealing };

  struct Child {
    Permutation permutation;
    double work = 0.0;
  };

  void align_first();
  void anneal_first();
  void breed_and_fuse();
  void fuse_recent(double work);
  Child breed(Way way, Random& random, Team& team) const;
  bool note(Permutation permutation);

  const Network* network_;
  Team* team_;
  Offer offer_;
  Random random_;
  Member best_;
  std::optional<Likeness> likeness_;
  std::deque<Permutation> recent_;
  std::array<double, 3> prices_{};  // the work of each way, halved at each of its successes
  int n_rounds_ = 0;
  double work_ = 0.0;
};

}  // namespace dualmatch::matrix
