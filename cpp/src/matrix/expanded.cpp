#include "matrix/expanded.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "dualmatch/solve.hpp"
#include "model/matrix_costs.hpp"
#include "model/matrix_expansion.hpp"

namespace dualmatch::matrix {

void solve_expanded(const MatrixProblem& problem, std::optional<Matching> start, Run& run,
                    const std::function<bool(double)>& goes_on) {
  Deadline& deadline = run.deadline();
  const Problem expanded(expansion(problem, deadline), [&deadline] { deadline.check(); });

  // Each pair term is a rounded sum of two products, so the two forms differ a little in cost.
  const MatrixSummary& summary = summary_of(problem);
  const auto take = [&](const Matching* matching, double bound) {
    if (matching != nullptr) run.offer(*matching);
    if (!summary.is_exact && std::isfinite(bound)) {
      bound -= 0x1p-50 * (summary.quadratic_size + std::abs(bound));
    }
    run.raise_bound(bound);
  };
  Options options = run.options();
  options.start = std::move(start);
  options.time_limit = std::max(0.0, options.time_limit - deadline.seconds());
  options.max_iterations = run.finished() ? 0 : std::numeric_limits<std::int64_t>::max();
  options.interrupted = [&deadline] { return deadline.expired(); };
  options.callback = [&](const Progress& now) {
    take(now.assignment, now.bound);
    const bool is_wanted = !goes_on || goes_on(now.bound);
    return !run.next_iteration() || !is_wanted;
  };
  const Result result = solve(expanded, options);
  take(result.assignment ? &*result.assignment : nullptr, result.bound);
}

}  // namespace dualmatch::matrix
