#include "model/costs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace dualmatch {

namespace {

// The terms are found without a branch and read afterwards, so that their cache misses overlap.
void add_pair_costs(const Problem& problem, const std::vector<Index>& assignments,
                    const std::vector<char>& taken, Sum& sum) {
  std::vector<const double*> active(2 * (assignments.size() + 1));
  std::size_t count = 0;
  const auto add_up = [&] {
    for (std::size_t k = 0; k < count; ++k) sum.add(*active[k]);
    count = 0;
  };
  for (const Index a : assignments) {
    if (count > assignments.size()) add_up();
    const Span<const Index> partners = problem.partners(a);
    const double* costs = problem.partner_costs(a).data();
    for (std::size_t k = 0; k < partners.size() && partners[k] < a; ++k) {
      active[count] = costs + k;
      count += taken[partners[k]] != 0 ? 1 : 0;
    }
  }
  add_up();
}

}  // namespace

Sum score(const Problem& problem, const Matching& matching, Sum sum) {
  sum.add(problem.offset());
  std::vector<char> used(problem.n_labels(), 0);
  std::vector<char> taken(problem.n_assignments(), 0);
  std::vector<Index> assignments;
  assignments.reserve(problem.n_nodes());
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index label = matching[node];
    if (label == kNoLabel) {
      sum.add(problem.unassigned(node));
      continue;
    }
    const Index a = problem.find(node, label);
    if (a == kNoAssignment || used[label] != 0) {
      sum.add(kInfinity);
      return sum;
    }
    used[label] = taken[a] = 1;
    sum.add(problem.unary(a));
    assignments.push_back(a);
  }
  add_pair_costs(problem, assignments, taken, sum);
  for (Index label = 0; label < problem.n_labels(); ++label) {
    if (used[label] == 0) sum.add(problem.unused(label));
  }
  for (const TripleTerm& term : problem.triples()) {
    if ((taken[term.a] & taken[term.b] & taken[term.c]) != 0) sum.add(term.cost);
  }
  return sum;
}

double mean_pair_cost(const Problem& problem, const Matching& matching) {
  double sum = 0.0;
  double count = 0.0;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (matching[node] == kNoLabel) continue;
    const Index a = problem.find(node, matching[node]);
    const auto partners = problem.partners(a);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      if (matching[problem.node(partners[k])] != problem.label(partners[k])) continue;
      sum += std::abs(problem.partner_costs(a)[k]);
      count += 1.0;
    }
  }
  return count > 0.0 ? sum / count : kInfinity;
}

double simple_bound(const Problem& problem, Deadline& deadline) {
  Pacer pacer(deadline);
  auto triple = problem.triples().begin();
  Sum bound;
  bound.add(problem.offset());
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    double cheapest = problem.unassigned(node);
    for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a) {
      Sum least;
      for (; triple != problem.triples().end() && triple->a == a; ++triple) {
        least.add(std::min(triple->cost, 0.0));
        pacer.advance(1);
      }
      const auto partners = problem.partners(a);
      const auto costs = problem.partner_costs(a);
      for (std::size_t k = partners.size(); k > 0 && partners[k - 1] > a;) {
        const Index first = problem.first_assignment(problem.node(partners[k - 1]));
        double best = 0.0;
        for (; k > 0 && partners[k - 1] >= first; --k) best = std::min(best, costs[k - 1]);
        least.add(best);
      }
      least.add(problem.unary(a));
      cheapest = std::min(cheapest, least.value());
      pacer.advance(1 + partners.size());
    }
    bound.add(cheapest);
  }
  if (bound.value() == kInfinity) return kInfinity;
  for (Index label = 0; label < problem.n_labels(); ++label) {
    bound.add(std::min(problem.unused(label), 0.0));
  }
  return bound.value() - (4 * std::numeric_limits<double>::epsilon() * bound.magnitude());
}

}  // namespace dualmatch
