// Exact searches of small neighbourhoods of the best matching.
//
// A new point of the relaxation gives the states that it uses (as in RINS, by Danna, Rothberg and
// Le Pape), and a start for their search. While there is none, a connected region of nodes gets all
// its states.
#pragma once

#include <optional>
#include <vector>

#include "run/incumbent.hpp"
#include "search/pair_coupled/lp_solver.hpp"
#include "search/settings.hpp"
#include "support/random.hpp"

namespace dualmatch {

class Neighbourhoods {
 public:
  // The problem and the deadline must outlive this.
  Neighbourhoods(const Problem& problem, const SearchSettings& settings, Deadline& deadline);

  // Picks the next neighbourhood, and says whether one is worth searching with this much work.
  bool choose(const pair_coupled::LpSolver& relaxation, const Matching& best, double effort,
              Random& random, Team& team);
  // Searches it, and returns the work done.
  double search(double effort, Random& random, Incumbent& incumbent);

 private:
  std::vector<char> pick_region(const std::vector<float>& x, const Matching& best, Random& random);

  const Problem* problem_;
  SearchSettings settings_;
  Deadline* deadline_;
  int searched_iteration_ = 0;  // of the relaxation, when its states were last searched
  bool is_region_ = false;
  double region_size_;            // in assignments; it follows what can be searched to the end
  std::vector<double> searched_;  // for each node, how deep within regions it has been
  float least_use_;       // the x that keeps a state; it falls while there is nothing to find
  bool is_hard_ = false;  // the last search of such states did not end, so a region comes next
  std::vector<Choice> choices_;
  pair_coupled::WarmStart start_;
};

}  // namespace dualmatch
