// Local search with incremental costs.
//
// It keeps, for each assignment, what taking it would add to the current matching. A move gives a
// node another label or none; a node that loses its label to the move takes the old one, a free one
// or none. Pricing a move is O(1) but for one look-up, and making it costs its assignments' terms.
// A broken rule counts as a large cost, so the search can repair a matching, but need not succeed.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <utility>
#include <vector>

#include "dualmatch/problem.hpp"
#include "model/survey.hpp"
#include "model/triple_index.hpp"
#include "support/deadline.hpp"
#include "support/random.hpp"

namespace dualmatch {

class LocalSearch {
 public:
  // The problem and the deadline must outlive this.
  LocalSearch(const Problem& problem, const CostSurvey& survey, Deadline& deadline);

  // Moves from a matching that uses each label at most once until no move lowers the cost.
  Matching descend(const Matching& start);

  // The same, and then for about `effort` of work(): force a few random moves, descend, and go back
  // unless that has cost nothing.
  Matching explore(const Matching& start, double effort, Random& random);

  // For each node, forces its cheapest other states in turn, descends while it may not go back, and
  // gives the matching to `find`. Among many nodes, those that lose least come first.
  void deviate(const Matching& start, const std::function<void(const Matching&)>& find);

  const TripleIndex& triples() const { return triples_; }

  // A count of the elements visited so far.
  double work() const { return work_; }

 private:
  // A node's new state, and that of the node which held the label, if one did.
  struct Move {
    Index state;
    Index evicted_state;
  };

  struct Change {
    Index state;
    bool taken;  // or released
  };

  void dislodge(Index node, std::size_t tries, const std::function<void()>& visit);
  void reset(const Matching& start);
  void spread(Index a, double sign);
  void release(Index node);
  void take(Index state);
  Move best_move(Index node, Index old_state);
  std::pair<Index, double> best_refuge(Index evicted, Index a, Index freed_label, bool search_free,
                                       double needed);
  void improve(Index node);
  void force(Index a);
  void wake_around(const Change& change);
  void wake(Index node);
  void drain();
  void undo_to(std::size_t length);
  Matching matching() const;

  const Problem* problem_;
  Pacer pacer_;
  CostSurvey survey_;
  TripleIndex triples_;

  std::vector<double> field_;   // for each state of a node
  std::vector<Index> state_;    // for each node; -1 in the middle of a move
  std::vector<Index> holder_;   // for each label its node, or -1
  std::vector<char> is_taken_;  // for each assignment
  double cost_ = 0.0;           // less the cost at the last reset
  std::vector<Change> journal_;

  std::deque<Index> awake_;
  std::vector<char> is_awake_;
  double work_ = 0.0;
};

}  // namespace dualmatch
