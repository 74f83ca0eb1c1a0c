#include "methods/auto.hpp"

#include "model/memory.hpp"
#include "relaxations/pair_coupled/from_messages.hpp"
#include "search/search.hpp"

namespace dualmatch {
namespace {

constexpr double kBranchMemory = 200e6;  // bytes

// After this many, the primal-dual method gains more in the same time.
constexpr int kMessageIterations = 15;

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

void solve_auto(const Problem& problem, Run& run) {
  Team team(run.options().threads, run.deadline());
  const Search::Settings settings{measure_costs(problem, run.deadline()), run.options().seed,
                                  kBranchMemory};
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
