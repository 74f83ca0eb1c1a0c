#include <optional>
#include <utility>

#include "dualmatch/solve.hpp"
#include "matrix/auto.hpp"
#include "matrix/expanded.hpp"
#include "matrix/layout.hpp"
#include "methods/methods.hpp"
#include "model/matrix_costs.hpp"
#include "run/run.hpp"

namespace dualmatch {
namespace {

// Gives the run a first matching and bound, whatever its limits.
void make_first_guess(const MatrixProblem& problem, const std::optional<MatrixLayout>& layout,
                      Run& run) {
  run.raise_bound(layout ? summary_of(problem).bound : kInfinity);
  if (layout && run.cost() == kInfinity) run.offer(layout->lift(layout->first_permutation()));
  if (layout && layout->rows().open.empty()) run.raise_bound(run.cost());  // there is no other
}

}  // namespace

Result solve(const MatrixProblem& problem, const Options& options) {
  Deadline deadline(options.time_limit, options.interrupted);
  const Method& method = find_method(options.method);
  // Scoring a large problem takes a while, and is cut short once there is a matching to return.
  Deadline never;
  bool has_matching = false;
  const auto scorer = [&](const Matching& matching) {
    return score(problem, matching, has_matching ? deadline : never);
  };
  Run run(options, {problem.n_nodes(), problem.n_labels(), scorer, summary_of(problem).smallest},
          deadline, method.default_max_iterations);
  const std::optional<MatrixLayout> layout = MatrixLayout::make(problem, options.fixed);
  if (options.method != "auto") {
    return run.execute([&] {
      try {
        matrix::solve_expanded(problem, options.start, run);
      } catch (const Expired&) {
        make_first_guess(problem, layout, run);
      }
    });
  }
  return run.execute([&] {
    make_first_guess(problem, layout, run);
    has_matching = run.cost() < kInfinity;
    if (!run.solved() && !(has_matching && run.finished())) matrix::solve_auto(*layout, run);
  });
}

}  // namespace dualmatch
