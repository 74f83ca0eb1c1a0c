// The primal searches' shares of the work, and their threads.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "search/neighbourhood.hpp"
#include "search/primal/chains.hpp"
#include "search/primal/primal_search.hpp"
#include "support/team.hpp"

namespace dualmatch {

class PrimalScheduler {
 public:
  // The problem and the deadline must outlive this.
  PrimalScheduler(const Problem& problem, const SearchSettings& settings, Deadline& deadline);

  PrimalSearch& primal() { return searches_.front(); }

  // Earns a share of the `work` that the bound has had. The share shrinks while nothing is found,
  // unless a proof is far off too: `gap_left` is the part of the gap that the relaxation will not
  // close, or of its first gap that branch and bound has yet to.
  void earn(double work, double gap_left);

  // Searches for what it has earned, once that is enough to be worth it.
  void spend(const pair_coupled::LpSolver& relaxation, Random& random, Incumbent& incumbent,
             Team& team);

  // The same on the other threads, while this one does `meanwhile`. That may change the relaxation
  // and the incumbent, and use primal().
  void spend_beside(const pair_coupled::LpSolver& relaxation, Random& random, Incumbent& incumbent,
                    Team& team, const std::function<void()>& meanwhile);

 private:
  // The work of one kind of search.
  struct Account {
    double credit = 0.0;
    double fruitless = 0.0;  // the work since its last find
  };

  // One thread's search.
  struct Errand {
    Account* account;      // which says what kind it is
    PrimalSearch* primal;  // for one from greedy matchings
    double effort;
    Random random;
    Incumbent find;
    double spent = 0.0;
  };

  std::vector<Errand> plan(const pair_coupled::LpSolver& relaxation, std::size_t first_search,
                           Team& team, Random& random, const Incumbent& incumbent);
  void run(Errand& errand);
  void collect(const std::vector<Errand>& errands, double cost_before, Incumbent& incumbent);

  const Problem* problem_;
  SearchSettings settings_;
  Deadline* deadline_;
  std::deque<PrimalSearch> searches_;  // one for each thread
  std::optional<Greedy> greedy_;
  int greedy_iteration_ = -1;  // of the relaxation, when the greedy costs were taken from it
  Neighbourhoods neighbourhoods_;
  std::optional<ChainSearch> chains_;  // where the problem suits them
  int chains_iteration_ = -1;
  double followed_ = 0.0;  // all the work of the bound
  Account of_greedy_;
  Account of_neighbourhoods_;
  Account of_chains_;
};

}  // namespace dualmatch
