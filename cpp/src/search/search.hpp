// The exact search behind method "auto", one short step at a time.
//
// A search raises its problem's bound and improves its matching in turns. When pruning has ruled
// out enough, or the problem falls into independent parts, searches of the smaller problems take
// over. When the bound stalls before that, branch and bound does.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "search/tree.hpp"

namespace dualmatch {

class Search {
 public:
  struct Settings {
    CostScale scale;
    std::uint64_t seed;
    double memory;  // for open branches, in bytes
  };

  // Every node and label of the problem has an assignment. It and the deadline must outlive this.
  Search(const Problem& problem, const std::optional<Matching>& matching,
         pair_coupled::WarmStart start, const Settings& settings, Deadline& deadline);
  ~Search();
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  Search(Search&&) = delete;
  Search& operator=(Search&&) = delete;

  // An improvement of `slack` or less is not wanted. It must not fall from one step to the next.
  void step(double slack, Team& team);

  const Incumbent& incumbent() const { return incumbent_; }

  // Valid after every step; infinite where there is no matching.
  double bound() const { return bound_; }

  // Whether no wanted improvement is left.
  bool is_closed() const { return is_closed_; }

 private:
  struct Part;
  struct Workspace;

  void begin();
  void relax(double slack, Team& team);
  void branch(double slack, Team& team);
  void step_parts(double slack, Team& team);
  void shrink(const Pruning& pruning);
  void hand_over(std::vector<Restriction> restrictions, const pair_coupled::WarmStart& start);
  void raise_bound(double bound, double slack);
  Cutoff cutoff(double slack) const { return {incumbent_.cost(), slack, settings_.scale.granule}; }
  Pruning prune(double slack);

  const Problem* problem_;
  Settings settings_;
  Deadline* deadline_;
  Random random_;
  Incumbent incumbent_;
  double bound_ = -kInfinity;
  bool is_closed_ = false;

  pair_coupled::WarmStart start_;         // until the first step
  std::unique_ptr<Workspace> workspace_;  // while it works on the problem itself
  std::vector<std::unique_ptr<Part>> parts_;
  double parts_offset_ = 0.0;        // what the parts' costs lack
  double pruned_bound_ = kInfinity;  // on the matchings that they leave out
};

}  // namespace dualmatch
