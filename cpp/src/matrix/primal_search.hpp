// The search for good permutations, by whichever of three ways suits the form.
//
// Sparse graphs that may share a structure are aligned. The memetic search, which needs tables,
// takes all other forms, and takes turns with the alignment on those of moderate size. Plain
// annealing serves where neither can.
#pragma once

#include <cstdint>
#include <optional>

#include "matrix/network/alignment.hpp"
#include "matrix/primal/memetic.hpp"
#include "run/run.hpp"

namespace dualmatch::matrix {

class PrimalSearch {
 public:
  // The form must have products. It and the other references must outlive this.
  PrimalSearch(const FactoredForm& form, bool has_tables, LazyTwins& twins, Run& run, Team& team);

  // Does a short piece of work, and gives the run what it finds. The run must have a matching. May
  // throw Expired.
  void advance();

  // The effort so far of one thread, in about nanoseconds.
  double work() const;

  // Whether the alignment has its head start, during which nothing else is to build a table.
  bool is_only_aligning() const { return aligns_ && !memetic_; }

  // Null until it has started.
  const Memetic* memetic() const { return memetic_ ? &*memetic_ : nullptr; }

 private:
  bool is_alignments_turn() const;
  void align();
  void breed();
  void anneal_best();
  const Network& network();
  void offer(const Permutation& permutation);
  Member best() const;

  const FactoredForm* form_;
  LazyTwins* twins_;
  Run* run_;
  Team* team_;
  Random random_;
  bool has_tables_;
  bool aligns_;
  std::optional<Network> network_;
  std::optional<Alignment> alignment_;
  std::optional<Memetic> memetic_;
  double annealing_work_ = 0.0;
  int n_annealings_ = 0;

  // The work of each since it last found a better permutation, and which of them did so last.
  double idle_alignment_ = 0.0;
  double idle_memetic_ = 0.0;
  bool alignment_leads_ = true;
};

}  // namespace dualmatch::matrix
