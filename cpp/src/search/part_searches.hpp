// The searches that take over from a problem: of its independent parts, or of what pruning has
// left.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "run/incumbent.hpp"
#include "search/pair_coupled/point.hpp"
#include "search/settings.hpp"
#include "support/team.hpp"

namespace dualmatch {

class PartSearches {
 public:
  // A matching of the whole costs `offset` plus its parts' costs. The matching and the start are
  // those of the whole. The deadline must outlive this.
  PartSearches(const Problem& whole, std::vector<Restriction> restrictions, double offset,
               const std::optional<Matching>& matching, const pair_coupled::WarmStart& start,
               SearchSettings settings, Deadline& deadline);
  ~PartSearches();
  PartSearches(const PartSearches&) = delete;
  PartSearches& operator=(const PartSearches&) = delete;
  PartSearches(PartSearches&&) = delete;
  PartSearches& operator=(PartSearches&&) = delete;

  // One step of each open part. Offers what they have found to the whole's incumbent, and returns
  // the work done.
  double step(double slack, Incumbent& incumbent, Team& team);

  // Gives each part its share of a matching of the whole.
  void adopt(const Matching& matching);

  // Both are valid after a step.
  double bound() const;
  bool is_closed() const;

 private:
  struct Part;

  void share_ceiling(double ceiling);
  void offer_matchings(Incumbent& incumbent);

  std::vector<std::unique_ptr<Part>> parts_;
  double offset_;
};

}  // namespace dualmatch
