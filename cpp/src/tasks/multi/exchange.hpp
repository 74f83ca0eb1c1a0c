// Exchanges between two clusters: each object of a set moves its points in them to the other one.
// That also merges two clusters or splits one, which no change to a single object can do.
//
// A pair of objects changes its cost just if one of the two is in the set, so the best set is a
// minimum cut with weights of both signs. Kernighan-Lin passes search it, in O(objects^2) each.
// Triple terms are not seen.
#pragma once

#include <array>
#include <vector>

#include "support/random.hpp"
#include "tasks/multi/links.hpp"

namespace dualmatch::multi {

class Exchanges {
 public:
  // All three must outlive this, and nothing else may change the solution meanwhile.
  Exchanges(const Links& links, Partition& solution, Deadline& deadline);

  // Tries the point's cluster with those that attract its points most, and with an empty one. Makes
  // the first exchange that gains, and says whether there was one.
  bool improve(Index point, Random& random);

  // Makes the exchange of several objects that has lost least of all that were tried, if any was.
  bool make_least_loss();

  double work() const { return work_; }

 private:
  // An object's points in the two clusters; -1 where it has none.
  struct Row {
    Index object;
    std::array<Index, 2> points;
  };

  std::vector<Index> rivals(Index cluster);
  std::vector<Row> list_rows(Index cluster, Index rival) const;
  void weigh(const std::vector<Row>& rows);
  double change(const Neighbour& pair, const Row& first, const Row& second);
  bool search(std::vector<Row> rows, Random& random);
  void regroup(const std::vector<Row>& rows);

  const Links* links_;
  Partition* solution_;
  Pacer pacer_;
  std::vector<Index> next_;      // see chain_members
  std::vector<double> pull_;     // for each cluster; 0 between calls
  std::vector<double> weights_;  // for each two rows
  std::vector<Row> least_bad_;
  double least_loss_ = Links::kPenalty / 2;
  double work_ = 0.0;
};

}  // namespace dualmatch::multi
