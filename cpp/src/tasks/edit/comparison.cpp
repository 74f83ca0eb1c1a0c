#include "tasks/edit/comparison.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>

#include "linear/dense_assignment.hpp"
#include "support/memory.hpp"
#include "support/sum.hpp"

namespace dualmatch::edit {
namespace {

template <class SourceKind, class TargetKind>
void add_operations(const Matching& images, Index n_targets, const ItemCosts& costs,
                    const SourceKind& source_kind, const TargetKind& target_kind, Sum& sum) {
  std::vector<char> is_image(n_targets, 0);
  for (Index item = 0; item < static_cast<Index>(images.size()); ++item) {
    if (images[item] == kNoLabel) {
      sum.add(costs.deletion[source_kind(item)]);
    } else {
      sum.add(costs.substitution(source_kind(item), target_kind(images[item])));
      is_image[images[item]] = 1;
    }
  }
  for (Index item = 0; item < n_targets; ++item) {
    if (is_image[item] == 0) sum.add(costs.insertion[target_kind(item)]);
  }
}

}  // namespace

// Above 0 where the substitution is dearer than a deletion and an insertion.
double Comparison::edge_reward(Index edge, Index image) const {
  const ItemCosts& costs = costs_->edges();
  const Index from = source_->edges[edge].kind;
  const Index to = target_->edges[image].kind;
  return costs.substitution(from, to) - (costs.deletion[from] + costs.insertion[to]);
}

double Comparison::reward(const Bundle& from, const Bundle& to, Pacer& pacer,
                          Matching* images) const {
  if (from.size > 1 || to.size > 1) {
    pacer.advance(from.size + to.size);
    return have_one_price(from, to) ? pair_by_class(from, to, images)
                                    : assign_edges(from, to, pacer, images);
  }
  const Index edge = source_->member(from, 0);
  const Index image = target_->member(to, 0);
  const double reward = edge_reward(edge, image);
  if (images != nullptr && reward <= 0.0) (*images)[edge] = image;
  return std::min(reward, 0.0);
}

// Whether only their classes tell the edges of each bundle apart.
bool Comparison::have_one_price(const Bundle& from, const Bundle& to) const {
  const auto is_even = [](const Graph& graph, const Bundle& bundle, const auto& prices) {
    const auto price = [&](Index k) { return prices[graph.edges[graph.member(bundle, k)].kind]; };
    for (Index k = 1; k < bundle.size; ++k) {
      if (price(k) != price(0)) return false;
    }
    return true;
  };
  const ItemCosts& costs = costs_->edges();
  return costs.table.empty() && is_even(*source_, from, costs.deletion) &&
         is_even(*target_, to, costs.insertion);
}

// Then it is best to pair like with like, and the rest in any order.
double Comparison::pair_by_class(const Bundle& from, const Bundle& to, Matching* images) const {
  const auto by_class = [](const Graph& graph, const Bundle& bundle, const auto& classes) {
    std::vector<std::pair<Index, Index>> edges(bundle.size);
    for (Index k = 0; k < bundle.size; ++k) {
      const Index edge = graph.member(bundle, k);
      edges[k] = {classes[graph.edges[edge].kind], edge};
    }
    std::sort(edges.begin(), edges.end());
    return edges;
  };
  const auto olds = by_class(*source_, from, costs_->edges().source_class);
  const auto news = by_class(*target_, to, costs_->edges().target_class);
  Sum total;
  const auto pair = [&](Index edge, Index image) {
    if (edge_reward(edge, image) > 0.0) return;
    total.add(edge_reward(edge, image));
    if (images != nullptr) (*images)[edge] = image;
  };
  std::vector<Index> other_olds;
  std::vector<Index> other_news;
  for (std::size_t i = 0, j = 0; i < olds.size() || j < news.size();) {
    if (j == news.size() || (i < olds.size() && olds[i].first < news[j].first)) {
      other_olds.push_back(olds[i++].second);
    } else if (i == olds.size() || news[j].first < olds[i].first) {
      other_news.push_back(news[j++].second);
    } else {
      pair(olds[i++].second, news[j++].second);
    }
  }
  for (std::size_t k = 0; k < std::min(other_olds.size(), other_news.size()); ++k)
    pair(other_olds[k], other_news[k]);
  return total.value();
}

// Other parallel edges are a linear assignment, whose rows are the smaller bundle.
double Comparison::assign_edges(const Bundle& from, const Bundle& to, Pacer& pacer,
                                Matching* images) const {
  const auto edges_at = [&](Index row, Index column) {
    if (from.size > to.size) std::swap(row, column);
    return std::pair(source_->member(from, row), target_->member(to, column));
  };
  if (const double bytes = 16.0 * from.size * to.size; bytes > 1e6) {
    require_memory(bytes,
                   "comparing " + std::to_string(from.size) + " with " + std::to_string(to.size) +
                       " parallel edges",
                   "it takes next to none with labels and numbers in place of functions");
  }
  matrix::Table<double> table;
  table.assign_zeros(std::min(from.size, to.size), std::max(from.size, to.size));
  for (Index row = 0; row < table.n_rows(); ++row) {
    for (Index column = 0; column < table.n_columns(); ++column) {
      const auto [edge, image] = edges_at(row, column);
      table[row][column] = std::min(edge_reward(edge, image), 0.0);
    }
  }
  matrix::DenseAssignment assignment(matrix::select_kernels());
  assignment.solve(table, pacer);
  const auto columns = assignment.permutation();
  double total = 0.0;
  for (Index row = 0; row < table.n_rows(); ++row) {
    const auto [edge, image] = edges_at(row, columns[row]);
    total += table[row][columns[row]];
    if (images != nullptr && edge_reward(edge, image) <= 0.0) (*images)[edge] = image;
  }
  return costs_->are_whole() ? total : std::min(total, assignment.bound());
}

Matching Comparison::edge_images(const Matching& matching) const {
  Deadline never;
  Pacer pacer(never);
  Matching images(source_->n_edges(), kNoLabel);
  for (const Bundle& bundle : source_->bundles) {
    if (matching[bundle.from] == kNoLabel || matching[bundle.to] == kNoLabel) continue;
    const Index image = target_->find(matching[bundle.from], matching[bundle.to]);
    if (image != Graph::kNoBundle) reward(bundle, target_->bundles[image], pacer, &images);
  }
  return images;
}

double Comparison::cost(const Matching& matching) const {
  Sum sum;
  add_operations(
      matching, target_->n_nodes(), costs_->nodes(),
      [this](Index node) { return source_->node_kinds[node]; },
      [this](Index node) { return target_->node_kinds[node]; }, sum);
  add_operations(
      edge_images(matching), target_->n_edges(), costs_->edges(),
      [this](Index edge) { return source_->edges[edge].kind; },
      [this](Index edge) { return target_->edges[edge].kind; }, sum);
  return sum.value();
}

}  // namespace dualmatch::edit
