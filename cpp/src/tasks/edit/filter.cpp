#include "tasks/edit/filter.hpp"

#include <algorithm>
#include <cstddef>

namespace dualmatch::edit {
namespace {

Index count_common(const std::vector<Index>& first, const std::vector<Index>& second) {
  Index common = 0;
  for (std::size_t i = 0, j = 0; i < first.size() && j < second.size();) {
    const Index one = first[i];
    const Index other = second[j];
    common += one == other ? 1 : 0;
    i += one <= other ? 1 : 0;
    j += other <= one ? 1 : 0;
  }
  return common;
}

// Where at most `most` items are substituted. The cost is linear in their number, but for a bend
// where those of like classes run out.
double bound_items(const Census& source, const Census& target, double mismatch, Index most) {
  const Index common = std::min(count_common(source.classes, target.classes), most);
  const auto cost_with = [&](Index kept) {
    return (source.least_cost * (static_cast<double>(source.classes.size()) - kept)) +
           (target.least_cost * (static_cast<double>(target.classes.size()) - kept)) +
           (kept > common ? mismatch * (kept - common) : 0.0);
  };
  return std::min(cost_with(common), cost_with(most));
}

// A node keeps no more edges than it or its image has, and sorted degrees pair up best.
Index most_edges_kept(const Graph& source, const Graph& target) {
  std::size_t ends = 0;
  for (Index k = 0; k < std::min(source.n_nodes(), target.n_nodes()); ++k)
    ends += std::min(source.degrees[k], target.degrees[k]);
  return static_cast<Index>(ends / 2);
}

}  // namespace

double bound_by_counts(const Graph& source, const Graph& target, const Costs& costs) {
  const double bound = bound_items(source.node_census, target.node_census, costs.nodes().mismatch,
                                   std::min(source.n_nodes(), target.n_nodes())) +
                       bound_items(source.edge_census, target.edge_census, costs.edges().mismatch,
                                   most_edges_kept(source, target));
  return std::max(bound - costs.margin(bound), 0.0);
}

}  // namespace dualmatch::edit
