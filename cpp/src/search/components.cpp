#include "search/components.hpp"

#include <algorithm>
#include <utility>

#include "support/disjoint_sets.hpp"

namespace dualmatch {
namespace {

DisjointSets connect_nodes(const Problem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  DisjointSets sets(problem.n_nodes());
  for (Index label = 0; label < problem.n_labels(); ++label) {
    const auto rivals = problem.assignments_of_label(label);
    for (const Index a : rivals) sets.join(problem.node(rivals[0]), problem.node(a));
    pacer.advance(rivals.size());
  }
  std::vector<Index> last_joined(problem.n_nodes(), -1);
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    const Index node = problem.node(a);
    for (const Index b : problem.partners(a)) {
      if (b > a) break;
      if (std::exchange(last_joined[problem.node(b)], node) != node)
        sets.join(node, problem.node(b));
    }
    pacer.advance(problem.partners(a).size());
  }
  for (const TripleTerm& term : problem.triples()) {
    sets.join(problem.node(term.a), problem.node(term.b));
    sets.join(problem.node(term.a), problem.node(term.c));
    pacer.advance(4);
  }
  return sets;
}

}  // namespace

std::vector<Restriction> split(const Problem& problem, Deadline& deadline) {
  constexpr Index kMostParts = 16;
  DisjointSets sets = connect_nodes(problem, deadline);
  std::vector<Index> part(problem.n_nodes());
  Index components = 0;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    part[node] = sets.find(node) == node ? components++ % kMostParts : part[sets.find(node)];
  }
  std::vector<Restriction> parts;
  std::vector<char> has_node(problem.n_nodes());
  for (Index k = 0; components > 1 && k < std::min(components, kMostParts); ++k) {
    for (Index node = 0; node < problem.n_nodes(); ++node) has_node[node] = part[node] == k ? 1 : 0;
    parts.push_back(Restriction::component(problem, has_node, deadline));
  }
  return parts;
}

}  // namespace dualmatch
