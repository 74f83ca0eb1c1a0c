#include "ascent/tightening/cycles.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "support/disjoint_sets.hpp"

namespace dualmatch {
namespace {

constexpr Index kQuestions = 4;  // for each node, about its best classes

// A vertex of the projection graph asks one question of one node: is it in this class? An edge
// between two questions prefers equal answers or opposite ones, by some margin. A cycle with an odd
// number of the second kind is frustrated, and gains its least margin.
struct Preference {
  double margin;
  Index a;
  Index b;
  Index opposite;  // 0 or 1
};

Index n_questions(const EdgeBeliefs& beliefs, Index node) {
  return beliefs.n_classes(node) == 2 ? 1 : std::min(kQuestions, beliefs.n_classes(node));
}

void project(const Layer::Edge& edge, const double* table, const EdgeBeliefs& beliefs,
             double least_gain, std::vector<Preference>& preferences) {
  const Index rows = beliefs.n_classes(edge.u);
  const Index columns = beliefs.n_classes(edge.v);
  const std::size_t width = padded(columns);
  for (Index t = 0; t < n_questions(beliefs, edge.v); ++t) {
    std::array<double, EdgeBeliefs::kMostClasses> without_t{};
    for (Index r = 0; r < rows; ++r) {
      without_t[r] = kInfinity;
      for (Index c = 0; c < columns; ++c) {
        if (c != t) without_t[r] = std::min(without_t[r], table[(r * width) + c]);
      }
    }
    for (Index s = 0; s < n_questions(beliefs, edge.u); ++s) {
      double equal = table[(s * width) + t];
      double opposite = without_t[s];
      for (Index r = 0; r < rows; ++r) {
        if (r == s) continue;
        equal = std::min(equal, without_t[r]);
        opposite = std::min(opposite, table[(r * width) + t]);
      }
      // One of the two is the table's minimum, 0.
      if (std::max(equal, opposite) <= least_gain) continue;
      preferences.push_back({std::max(equal, opposite), (kQuestions * edge.u) + s,
                             (kQuestions * edge.v) + t, opposite < equal ? 1 : 0});
    }
  }
}

// The preferences taken so far, as a graph on answers: 2 * question + (0 or 1). They contradict
// each other where a question's two answers are connected.
class AnswerGraph {
 public:
  explicit AnswerGraph(Index n_questions)
      : sets_(2 * n_questions), adjacent_(2 * n_questions), parent_(2 * n_questions, -1) {}

  bool contradicts(const Preference& p) {
    return sets_.find(2 * p.a) == sets_.find((2 * p.b) + 1 - p.opposite);
  }

  void add(const Preference& p) {
    for (const Index answer : {0, 1}) {
      const Index x = (2 * p.a) + answer;
      const Index y = (2 * p.b) + (answer ^ p.opposite);
      adjacent_[x].push_back(y);
      adjacent_[y].push_back(x);
      sets_.join(x, y);
    }
  }

  // The nodes on a shortest path that contradicts `p`.
  std::vector<Index> contradiction(const Preference& p, Pacer& pacer) {
    const Index start = 2 * p.a;
    const Index goal = (2 * p.b) + 1 - p.opposite;
    std::vector<Index> queue{start};
    parent_[start] = start;
    for (std::size_t k = 0; parent_[goal] < 0; ++k) {
      const Index from = queue[k];
      for (const Index to : adjacent_[from]) {
        if (parent_[to] >= 0) continue;
        parent_[to] = from;
        queue.push_back(to);
      }
      pacer.advance(adjacent_[from].size());
    }
    std::vector<Index> nodes{p.b / kQuestions};
    for (Index x = goal; x != start; x = parent_[x]) nodes.push_back(parent_[x] / (2 * kQuestions));
    for (const Index reached : queue) parent_[reached] = -1;
    return nodes;
  }

 private:
  DisjointSets sets_;
  std::vector<std::vector<Index>> adjacent_;
  std::vector<Index> parent_;
};

}  // namespace

std::vector<Cycle> find_triangles(const Layer& layer, const EdgeBeliefs& beliefs, double least_gain,
                                  Index& cursor, Graph& graph) {
  constexpr std::size_t kMostTried = 200'000;
  const MessageKernels& kernels = *graph.store.kernels;
  std::array<double, EdgeBeliefs::kMostValues> product{};
  std::vector<Index> edge_to(layer.side().n_nodes(), -1);
  std::vector<Cycle> found;
  std::size_t n_tried = 0;
  for (Index k = 0; k < layer.side().n_nodes() && n_tried < kMostTried; ++k) {
    const Index u = std::exchange(cursor, (cursor + 1) % layer.side().n_nodes());
    const Index rows = beliefs.n_classes(u);
    for (const auto& [w, uw] : layer.later_neighbours(u)) edge_to[w] = uw;
    for (const auto& [v, uv] : layer.later_neighbours(u)) {
      const Index inner = beliefs.n_classes(v);
      for (const auto& [w, vw] : layer.later_neighbours(v)) {
        if (edge_to[w] < 0 || layer.triplets().count({u, v, w}) > 0) continue;
        const std::size_t width = padded(beliefs.n_classes(w));
        kernels.min_plus_product({beliefs.table(uv), padded(inner), 1}, rows, inner,
                                 beliefs.table(vw), width, product.data());
        const double gain =
            kernels.least_sum(product.data(), beliefs.table(edge_to[w]), rows * width);
        if (gain > least_gain) found.push_back({gain, {u, v, w}});
        ++n_tried;
        graph.pacer.advance(rows * width);
      }
      graph.pacer.advance(layer.later_neighbours(v).size());
    }
    for (const auto& [w, uw] : layer.later_neighbours(u)) edge_to[w] = -1;
  }
  return found;
}

std::vector<Cycle> find_cycles(const Layer& layer, const EdgeBeliefs& beliefs, double least_gain,
                               std::size_t count, Pacer& pacer) {
  std::vector<Preference> heap;
  const auto weaker = [](const Preference& p, const Preference& q) {
    return std::tie(p.margin, p.a, p.b) < std::tie(q.margin, q.a, q.b);
  };
  for (Index edge = 0; edge < static_cast<Index>(layer.edges().size()); ++edge) {
    auto n_ordered = static_cast<std::ptrdiff_t>(heap.size());
    project(layer.edges()[edge], beliefs.table(edge), beliefs, least_gain, heap);
    while (heap.begin() + n_ordered != heap.end()) {
      std::push_heap(heap.begin(), heap.begin() + ++n_ordered, weaker);
    }
    pacer.advance(kQuestions * EdgeBeliefs::kMostValues);
  }
  AnswerGraph answers(kQuestions * layer.side().n_nodes());
  std::vector<Cycle> found;
  for (; !heap.empty() && found.size() < count; heap.pop_back()) {
    std::pop_heap(heap.begin(), heap.end(), weaker);
    const Preference& strongest = heap.back();
    if (answers.contradicts(strongest)) {
      found.push_back({strongest.margin, answers.contradiction(strongest, pacer)});
    } else {
      answers.add(strongest);
    }
    pacer.advance(kLanes * kLanes);
  }
  return found;
}

}  // namespace dualmatch
