// The kinds of move, and how each is set up.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "tasks/multi/move.hpp"

namespace dualmatch::multi {

enum class Kind : std::uint8_t {
  kRebuild,   // all objects are taken out, and put back in a random order
  kRegrow,    // all but a few that fit each other well, and those that fit them best come first
  kReinsert,  // some objects
  kGuided,    // all, and they are put back as a guide says
  kExplore,   // one object is matched anew, with Effort::kExplore
  kSolve,     // or with Effort::kSolve
  kSplit,     // objects that fit each other well are matched anew, as one
  kExchange,  // see Exchanges
  kDissolve,  // the points of a few clusters are left alone, and may then join any other
};

class Planner {
 public:
  // All three must outlive this.
  Planner(const Links& links, Random& random, Deadline& deadline);

  // Plans a move on about so many points of the solution. That, and this planner, must then stay as
  // they are until the move is done. Only kGuided needs a guide. Returns the work done.
  double plan(Move& move, Kind kind, const Partition& solution, Index n_points, Guide guide = {});

 private:
  void regrow(Move& move, const std::vector<Index>& objects);
  void reinsert(Move& move, std::vector<Index> objects);
  void exchange(Move& move, const Partition& solution);
  void dissolve(Move& move, const Partition& solution);
  std::size_t draw_count(std::size_t n_objects);
  std::vector<Index> like_group(const Region& region);
  std::vector<Index> like_objects(const Region& region, std::size_t count);
  double cost_between(const Region& region, Index object, const Neighbour& pair);

  const Links* links_;
  Random* random_;
  Deadline* deadline_;
  Partition changed_;  // the solution, for a move that starts from another
  double work_ = 0.0;  // of this plan
};

}  // namespace dualmatch::multi
