#include "methods/auto.hpp"

#include "model/memory.hpp"
#include "search/search.hpp"

namespace dualmatch {
namespace {

constexpr double kBranchMemory = 200e6;  // bytes

}  // namespace

void solve_auto(const Problem& problem, Run& run) {
  Team team(run.options().threads, run.deadline());
  const Search::Settings settings{measure_costs(problem, run.deadline()), run.options().seed,
                                  kBranchMemory};
  Search search(problem, run.best_matching(), {}, settings, run.deadline());
  do {
    search.step(run.slack(), team);
    if (search.incumbent().matching()) run.offer(*search.incumbent().matching());
    run.raise_bound(search.bound());
  } while (run.next_iteration() && !search.is_closed());
}

}  // namespace dualmatch
