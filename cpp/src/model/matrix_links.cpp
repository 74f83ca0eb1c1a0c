#include "model/matrix_links.hpp"

#include <algorithm>

namespace dualmatch {

std::vector<std::vector<Link>> links_of(const SquareMatrix& matrix) {
  std::vector<std::vector<Link>> links(matrix.size());
  for (Index i = 0; i < matrix.size(); ++i) {
    const auto columns = matrix.columns(i);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (columns[k] != i) links[columns[k]].push_back({i, 0.0, matrix.values(i)[k]});
    }
  }
  std::vector<Link> merged;
  for (Index i = 0; i < matrix.size(); ++i) {
    merged.clear();
    auto in = links[i].begin();
    const auto columns = matrix.columns(i);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const Index j = columns[k];
      while (in != links[i].end() && in->other < j) merged.push_back(*in++);
      const bool mutual = in != links[i].end() && in->other == j;
      if (j != i) merged.push_back({j, matrix.values(i)[k], mutual ? (in++)->in : 0.0});
    }
    merged.insert(merged.end(), in, links[i].end());
    links[i] = merged;
  }
  return links;
}

}  // namespace dualmatch
