#include "tasks/multi/fusion.hpp"

#include <cstddef>
#include <utility>

#include "model/costs.hpp"
#include "search/primal/fusion.hpp"
#include "support/disjoint_sets.hpp"

namespace dualmatch::multi {
namespace {

// In place of an assignment of the binary problem, for a link that both or neither take.
constexpr Index kAlways = -1;
constexpr Index kNever = -2;

// Node k of the binary problem is a set of points. Its assignment and label 2k take the first
// solution there, and 2k + 1 the second.
class Choices {
 public:
  Choices(const Links& links, const Partition& first, const Partition& second)
      : links_(links), first_(first), second_(second), set_(first.size(), -1) {
    DisjointSets sets(links.n_points());
    for (Index point = 0; point < links.n_points(); ++point) {
      sets.join(point, first[point]);
      sets.join(point, second[point]);
    }
    for (Index point = 0; point < links.n_points(); ++point) {
      if (first[point] == second[point] || set_[sets.find(point)] >= 0) continue;
      set_[sets.find(point)] = data_.n_nodes;
      data_.assignments.push_back({data_.n_nodes, data_.n_labels++});
      data_.assignments.push_back({data_.n_nodes++, data_.n_labels++});
    }
    for (Index point = 0; point < links.n_points(); ++point) set_[point] = set_[sets.find(point)];
    data_.unary.resize(data_.n_labels);
  }

  Index set_of(Index point) const { return set_[point]; }

  ProblemData write_out(Pacer& pacer, double& work) {
    for (Index point = 0; point < links_.n_points(); ++point) {
      if (set_[point] < 0) continue;
      std::size_t visited = 0;
      for (const Neighbour& pair : links_.neighbours(links_.object_of(point))) {
        if (point >= pair.first_label) continue;
        pair.for_each_link(point, [&](Index a, Index /*other*/) {
          visited += 1 + (choice_of(pair, a) >= 0 ? add_link(pair, a) : 0);
        });
      }
      pacer.advance(visited);
      work += 3.0 * static_cast<double>(visited);
    }
    return std::move(data_);
  }

 private:
  Index choice_of(const Neighbour& pair, Index a) const {
    const bool in_first = pair.is_taken(a, first_);
    if (in_first == pair.is_taken(a, second_)) return in_first ? kAlways : kNever;
    return (2 * set_[pair.node_point(a)]) + (in_first ? 0 : 1);
  }

  // A term is added by the lowest of its ends that differ. Returns the number of terms.
  std::size_t add_link(const Neighbour& pair, Index a) {
    const Index own = choice_of(pair, a);
    const auto end_of = [&](Index b) {
      const Index choice = choice_of(pair, b);
      if (choice == kAlways) return own;
      return b > a ? choice : kNever;
    };
    data_.unary[own] += links_.cost(*pair.problem, a);
    const auto partners = pair.problem->partners(a);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const Index other = end_of(partners[k]);
      if (other == kNever) continue;
      const double cost = links_.scaled(pair.problem->partner_costs(a)[k]);
      if (other == own) {
        data_.unary[own] += cost;
      } else {
        data_.pairs.push_back({own, other, cost});
      }
    }
    const auto triples = links_.triples(pair).of(a);
    for (const auto& [b, c, cost] : triples) {
      const TripleTerm term{own, end_of(b), end_of(c), links_.scaled(cost)};
      if (term.b != kNever && term.c != kNever) data_.triples.push_back(term);
    }
    return partners.size() + triples.size();
  }

  const Links& links_;
  const Partition& first_;
  const Partition& second_;
  std::vector<Index> set_;  // for each point; -1 where the solutions agree
  ProblemData data_;
};

}  // namespace

Fused fuse(const Links& links, Partition& solution, const Partition& other, Deadline& deadline) {
  Fused fused;
  if (solution == other) return fused;
  Pacer pacer(deadline);
  Choices choices(links, solution, other);
  fused.work = 8.0 * links.n_points();
  const Subproblem binary(choices.write_out(pacer, fused.work));
  Matching first;
  Matching second;
  for (Index set = 0; set < binary.problem.n_nodes(); ++set) {
    first.push_back(2 * set);
    second.push_back((2 * set) + 1);
  }
  const Matching best = dualmatch::fuse(binary.problem, binary.survey, first, second, deadline);
  const double gain = score(binary.problem, first).value() - score(binary.problem, best).value();
  if (gain < -Links::kLeastGain / 2) return fused;
  if (gain > binary.survey.least_gain()) fused.gain = gain;
  for (Index point = 0; point < links.n_points(); ++point) {
    const Index set = choices.set_of(point);
    if (set >= 0 && best[set] == second[set]) solution[point] = other[point];
  }
  return fused;
}

}  // namespace dualmatch::multi
