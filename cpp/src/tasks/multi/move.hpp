// One change to a region, made one pair problem at a time: objects are taken out and put back, and
// then each object whose neighbours have changed is matched anew, until none gains.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "tasks/multi/descent.hpp"
#include "tasks/multi/rematch.hpp"

namespace dualmatch::multi {

// For each pair of objects, a matching.
using Guide = std::shared_ptr<const std::vector<Matching>>;

class Move {
 public:
  // All three must outlive this.
  Move(const Links& links, Random& random, Deadline& deadline);

  // A move is planned by setting the region, and then by any of the next four.
  Region& region() { return region_; }
  const Region& region() const { return region_; }

  // Takes the objects out. They come back in this order, but for those that have to wait for a
  // neighbour; with a guide, where it wants them.
  void reinsert(const std::vector<Index>& objects, Guide guide = {});

  // Matches a group of objects anew, as one.
  void rematch_group(std::vector<Index> group, Effort effort);

  // Gives the object its best matching that shares nothing with the present one, even if that
  // costs more: the other objects may make up for it.
  void displace(Index object);

  void rematch_all();

  bool is_inserting() const { return n_absent_ > 0; }
  bool is_done() const {
    return !is_inserting() && group_.empty() && !displaced_ && awake_.empty();
  }

  // Solves one pair problem, and returns the work done.
  double step();

 private:
  Index next_absent();
  bool improve(const std::vector<Index>& group, Effort effort, const std::vector<Matching>* guide);
  void move_away(Index object);
  double work() const { return work_ + cut_.work() + descent_.work(); }
  void wake(Index object);
  void wake_around(Index object);

  const Links* links_;
  Random* random_;
  Deadline* deadline_;
  Region region_;
  Cut cut_;
  Descent descent_;
  double work_ = 0.0;  // but for theirs

  Guide guide_;
  std::vector<Index> order_;      // of the objects that were taken out
  std::vector<Index> rank_;       // for each object its place there; -1 unless it is absent
  std::vector<Index> reached_;    // a heap of the ranks of absent objects with a neighbour
  std::vector<char> is_reached_;  // for each rank
  Index first_absent_ = 0;        // no rank below this is
  Index n_absent_ = 0;
  std::vector<Index> group_;
  Effort effort_ = Effort::kDescend;
  std::optional<Index> displaced_;
  std::deque<Index> awake_;
  std::vector<char> is_awake_;
};

}  // namespace dualmatch::multi
