#include "search/pair_coupled/full_edges.hpp"

#include <algorithm>

#include "model/states.hpp"

namespace dualmatch::pair_coupled {
namespace {

constexpr double kMostCellsPerPositive = 3.0;
constexpr double kLeastLabelShare = 0.1;

double cells_of(const Problem& problem, const Edge& edge) {
  return static_cast<double>(count_states_of_vertex(problem, edge.first)) *
         count_states_of_vertex(problem, edge.second);
}

// Counts the positive terms from one vertex to the later ones, and collects the dense edges.
class Census {
 public:
  explicit Census(const Problem& problem)
      : problem_(&problem), positives_(problem.n_nodes() + problem.n_labels(), 0) {}

  void count(Index other) {
    if (positives_[other]++ == 0) others_.push_back(other);
  }

  void close(Index vertex) {
    for (const Index other : others_) {
      const Edge edge(vertex, other);
      const Index positives = std::exchange(positives_[other], 0);
      if (cells_of(*problem_, edge) <= kMostCellsPerPositive * positives) {
        edges_.push_back(edge);
      } else {
        has_left_out_ = true;
      }
    }
    others_.clear();
  }

  bool has_left_out() const { return has_left_out_; }

  std::vector<Edge> take_edges() {
    std::sort(edges_.begin(), edges_.end());
    return std::exchange(edges_, {});
  }

 private:
  const Problem* problem_;
  std::vector<Index> positives_;  // for each vertex
  std::vector<Index> others_;
  std::vector<Edge> edges_;
  bool has_left_out_ = false;
};

}  // namespace

double count_cells(const Problem& problem, const std::vector<Edge>& edges) {
  double cells = 0.0;
  for (const Edge& edge : edges) cells += cells_of(problem, edge);
  return cells;
}

std::vector<std::vector<Index>> list_neighbours(const std::vector<Edge>& edges, Index n_vertices) {
  std::vector<std::vector<Index>> neighbours(n_vertices);
  for (const auto& [lower, upper] : edges) {
    neighbours[lower].push_back(upper);
    neighbours[upper].push_back(lower);
  }
  return neighbours;
}

std::vector<Edge> choose_full_edges(const Problem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  const Index n_nodes = problem.n_nodes();
  Census census(problem);
  for (Index node = 0; node < n_nodes; ++node) {
    const Index end = problem.first_assignment(node + 1);
    for (Index a = problem.first_assignment(node); a < end; ++a) {
      const auto partners = problem.partners(a);
      const auto costs = problem.partner_costs(a);
      for (std::size_t k = partners.size(); k > 0 && partners[k - 1] >= end; --k) {
        if (costs[k - 1] > 0.0) census.count(problem.node(partners[k - 1]));
      }
      pacer.advance(partners.size());
    }
    census.close(node);
  }
  std::vector<Edge> edges = census.take_edges();
  if (!census.has_left_out()) return edges;

  const std::vector<std::vector<Index>> neighbours = list_neighbours(edges, n_nodes);
  std::vector<Index> full_with(n_nodes, -1);
  for (Index label = 0; label < problem.n_labels(); ++label) {
    for (const Index a : problem.assignments_of_label(label)) {
      for (const Index other : neighbours[problem.node(a)]) full_with[other] = problem.node(a);
      const auto partners = problem.partners(a);
      const auto costs = problem.partner_costs(a);
      for (std::size_t k = 0; k < partners.size(); ++k) {
        const Index b = partners[k];
        if (costs[k] > 0.0 && problem.label(b) > label &&
            full_with[problem.node(b)] != problem.node(a)) {
          census.count(n_nodes + problem.label(b));
        }
      }
      pacer.advance(partners.size());
    }
    census.close(n_nodes + label);
  }
  // They halve what probing makes of the nodes' edges, which a few do not repay.
  const std::vector<Edge> of_labels = census.take_edges();
  if (count_cells(problem, of_labels) >= kLeastLabelShare * count_cells(problem, edges)) {
    edges.insert(edges.end(), of_labels.begin(), of_labels.end());
  }
  return edges;
}

}  // namespace dualmatch::pair_coupled
