#include "dualmatch/solve.hpp"

#include <optional>
#include <utility>
#include <vector>

#include "linear/sparse_assignment.hpp"
#include "methods/methods.hpp"
#include "model/costs.hpp"
#include "model/restriction.hpp"
#include "model/states.hpp"
#include "run/run.hpp"

namespace dualmatch {
namespace {

// Whether the problem is as a Method expects it.
bool is_reduced(const Problem& problem) {
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    if (problem.unary(a) == kInfinity) return false;
  }
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (problem.first_assignment(node) == problem.first_assignment(node + 1)) return false;
  }
  for (Index label = 0; label < problem.n_labels(); ++label) {
    if (problem.assignments_of_label(label).empty()) return false;
  }
  return true;
}

std::optional<Restriction> apply_fixed(const Problem& problem, const std::vector<Assignment>& fixed,
                                       Deadline& deadline) {
  std::vector<Choice> choices(count_states(problem), Choice::kOpen);
  for (const auto& [node, label] : fixed) {
    const Index a = problem.find(node, label);
    if (a == kNoAssignment) return {};
    choices[a] = Choice::kTaken;
  }
  return Restriction::make(problem, std::move(choices), deadline);
}

// Offers some matching, or shows that there is none.
void match_anyhow(const Problem& problem, Run& run, Deadline& deadline) {
  LinearAssignment linear(problem);
  const std::vector<double> zeros(problem.n_assignments(), 0.0);
  if (linear.solve(zeros.data(), deadline)) {
    run.offer(linear.matching());
  } else {
    run.raise_bound(kInfinity);
  }
}

// Gives the run a first matching and bound, and then hands it to the method.
void start(const Method& method, const Problem& whole, Run& run) {
  // An interrupt is first polled after 20 ms, so even the shortest run has that long for this.
  Deadline lenient(kInfinity, [&run] { return run.deadline().expired(); });
  std::optional<Restriction> rest;
  if (!run.options().fixed.empty() || !is_reduced(whole)) {
    rest = apply_fixed(whole, run.options().fixed, lenient);
    if (!rest) {
      run.raise_bound(kInfinity);
      return;
    }
    run.reduce({[&part = *rest](const Matching& matching) { return part.lift(matching); },
                [&part = *rest](const Matching& matching) { return part.project(matching); }});
  }
  const Problem& problem = rest ? rest->problem() : whole;
  match_anyhow(problem, run, lenient);
  run.raise_bound(simple_bound(problem, lenient));
  run.set_smallest_cost(summarize_costs(whole, lenient).smallest);
  if (!run.finished()) method.solve(problem, run);
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  Deadline deadline(options.time_limit, options.interrupted);
  const Method& method = find_method(options.method);
  if (!method.takes_triples && !problem.triples().empty()) {
    throw InputError("method '" + options.method +
                     "' cannot take third-order costs; use auto, or a gm, amp or amcf method");
  }
  Objective objective{problem.n_nodes(), problem.n_labels(),
                      [&problem](const Matching& matching) { return score(problem, matching); }};
  Run run(options, std::move(objective), deadline, method.default_max_iterations);
  return run.execute([&] { start(method, problem, run); });
}

}  // namespace dualmatch
