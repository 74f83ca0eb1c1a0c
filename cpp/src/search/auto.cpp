#include "search/auto.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "search/pair_coupled/from_messages.hpp"
#include "search/search.hpp"

namespace dualmatch {
namespace {

constexpr std::size_t kManyTerms = 200'000;
constexpr double kBranchMemory = 200e6;  // bytes

// After this many, the primal-dual method gains more in the same time.
constexpr int kMessageIterations = 25;

void solve_linear(const Problem& problem, Run& run) {
  LinearAssignment linear(problem);
  if (!linear.solve_unary(run.deadline())) return;
  run.offer(linear.matching());
  Sum bound;
  bound.add(problem.offset());
  bound.add(linear.bound());
  run.raise_bound(bound.rounded_down());
}

// Each assignment's cost, with half of the best reward that each other node could give it.
std::vector<double> hopeful_costs(const Problem& problem, const CostScale& scale,
                                  Deadline& deadline) {
  Pacer pacer(deadline);
  std::vector<double> hopes(problem.n_assignments());
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    hopes[a] = problem.unary(a);
    if (scale.lowest_pair == 0.0) continue;
    const auto partners = problem.partners(a);
    const auto costs = problem.partner_costs(a);
    for (std::size_t k = 0; k < partners.size();) {
      const Index end = problem.first_assignment(problem.node(partners[k]) + 1);
      double best = 0.0;
      for (; k < partners.size() && partners[k] < end; ++k) best = std::min(best, costs[k]);
      hopes[a] += best / 2;
    }
    pacer.advance(1 + partners.size());
  }
  return hopes;
}

// A fair matching long before a large problem's relaxation is built.
void match_quickly(const Problem& problem, const CostScale& scale, Run& run) {
  LinearAssignment linear(problem);
  if (!linear.solve(hopeful_costs(problem, scale, run.deadline()).data(), run.deadline())) return;
  run.offer(linear.matching());
  LocalSearch search(problem, scale, run.deadline());
  const Matching descended = search.descend(linear.matching());
  run.offer(descended);
  Random random(run.options().seed);
  run.offer(search.explore(descended, search.work(), random));
}

pair_coupled::WarmStart pass_messages(const Problem& problem, Run& run) {
  std::vector<pair_coupled::Edge> edges = pair_coupled::edges_for_messages(problem, run.deadline());
  if (edges.empty()) return {};
  MessagePassing messages(problem, run.deadline());
  for (int k = 0; k < kMessageIterations; ++k) {
    run.raise_bound(messages.iterate());
    if (!run.next_iteration()) return {};
  }
  return pair_coupled::start_from_messages(problem, std::move(edges), messages, run.deadline());
}

}  // namespace

// The steps are those of docs/auto.md; the search takes all but the first two.
void solve_auto(const Problem& problem, Run& run) {
  if (problem.n_pairs() == 0 && problem.triples().empty()) {
    solve_linear(problem, run);
    if (!run.next_iteration()) return;  // else huge costs have blurred the bound
  }
  Team team(run.options().threads, run.deadline());
  const SearchSettings settings{measure_costs(problem, run.deadline()), run.options().seed,
                                kBranchMemory};
  if (problem.n_pairs() + problem.triples().size() >= kManyTerms) {
    match_quickly(problem, settings.scale, run);
    if (!run.next_iteration()) return;
  }
  pair_coupled::WarmStart start = pass_messages(problem, run);
  if (run.finished()) return;
  Search search(problem, run.best_matching(), std::move(start), settings, run.deadline());
  do {
    search.step(run.slack(), team);
    if (search.incumbent().matching()) run.offer(*search.incumbent().matching());
    run.raise_bound(search.bound());
  } while (run.next_iteration() && !search.is_closed());
}

}  // namespace dualmatch
