// The search for good clusters: a walker for each thread, and the fusion of all that they find.
// See docs/internals/multi.md.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "support/team.hpp"
#include "tasks/multi/walker.hpp"

namespace dualmatch::multi {

class Search {
 public:
  // The start may cover only the first objects. The links and the deadline must outlive this.
  Search(const Links& links, const Clusters& start, int n_threads, std::uint64_t seed,
         Deadline& deadline);

  // A short round of all walkers. Says whether best() has gained. Only best() and draft() may
  // follow an Expired.
  bool step(Team& team);

  // Takes what is good in a solution that was found elsewhere, and says whether best() has gained.
  bool adopt(const Clusters& clusters);

  // Matchings of the pairs, which need not be consistent, to build a solution from.
  void suggest(std::vector<Matching> matchings);

  // It has no cluster that a pair forbids, but may break other rules.
  const Partition& best() const { return best_; }

  // Until the search has settled, the objects that have been inserted so far; then best().
  Partition draft() const { return has_settled() ? best_ : walkers_.front()->draft(); }

  // Whether best() is more than the start.
  bool has_settled() const { return has_settled_; }

  // How often a walker has reached the cost of best() anew, since that last gained.
  int n_confirmations() const { return n_confirmations_; }

  // In the units of ExactSearch::step.
  double work() const { return work_; }
  double work_at_gain() const { return work_at_gain_; }

 private:
  bool take(const Partition& solution);
  void lead();

  const Links* links_;
  Deadline* deadline_;
  Partition best_;
  std::vector<std::unique_ptr<Walker>> walkers_;
  bool has_settled_ = false;
  int n_confirmations_ = 0;
  double work_ = 0.0;
  double work_at_gain_ = 0.0;
};

}  // namespace dualmatch::multi
