#include "dualmatch/solve.hpp"

#include <optional>
#include <utility>
#include <vector>

#include "linear/sparse_assignment.hpp"
#include "methods/methods.hpp"
#include "model/costs.hpp"
#include "model/matrix_costs.hpp"
#include "model/matrix_expansion.hpp"
#include "model/restriction.hpp"
#include "run/run.hpp"
#include "search/auto.hpp"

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

// Gives the run a first matching and bound, and then hands it to the method. `known` is the survey
// of the caller's problem, where that is not this one.
void solve_terms(const Method& method, const Problem& whole, const CostSurvey* known, Run& run) {
  // An interrupt is first polled after 20 ms, so even the shortest run has that long for this.
  Deadline lenient(kInfinity, [&run] { return run.deadline().expired(); });
  std::optional<Restriction> rest;
  const Options& options = run.options();
  if (!options.fixed.empty() || !options.forbidden.empty() || !is_reduced(whole)) {
    rest = Restriction::fixing(whole, options.fixed, lenient, options.forbidden);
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
  const CostSurvey given = known != nullptr ? *known : survey_costs(whole, lenient);
  run.set_precision(given);
  CostSurvey survey = known != nullptr || rest ? survey_costs(problem, lenient) : given;
  survey.step = given.step;  // costs that were added up may not show it any more
  if (!method.is_exact) run.stall_when_blurred();
  if (!run.finished()) method.solve(problem, survey, run);
  if (!method.is_exact && run.is_blurred() && !run.solved())
    close_blurred_gap(problem, survey, run);
}

// Gives the run a first matching and bound, whatever its limits.
void make_first_guess(const MatrixProblem& problem, const std::optional<matrix::Layout>& layout,
                      Run& run) {
  run.raise_bound(layout ? summary_of(problem).bound : kInfinity);
  if (layout && run.cost() == kInfinity) run.offer(layout->lift(layout->first_permutation()));
  if (layout && layout->rows().open.empty()) run.raise_bound(run.cost());  // there is no other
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
  return run.execute([&] { solve_terms(method, problem, nullptr, run); });
}

Result solve(const MatrixProblem& problem, const Options& options) {
  Deadline deadline(options.time_limit, options.interrupted);
  const Method& method = find_method(options.method);
  // Scoring a large problem takes a while, and is cut short once there is a matching to return.
  Deadline never;
  bool has_matching = false;
  const auto scorer = [&](const Matching& matching) {
    return score(problem, matching, has_matching ? deadline : never);
  };
  Run run(options, {problem.n_nodes(), problem.n_labels(), scorer}, deadline,
          method.default_max_iterations);
  const CostSurvey& survey = summary_of(problem).costs;
  run.set_precision(survey);
  const std::optional<matrix::Layout> layout =
      matrix::Layout::make(problem, options.fixed, options.forbidden);
  return run.execute([&] {
    if (method.solve_factored == nullptr) {
      try {
        solve_terms(method, expand(problem, deadline), &survey, run);
      } catch (const Expired&) {
        if (run.cost() == kInfinity) make_first_guess(problem, layout, run);
      }
      return;
    }
    make_first_guess(problem, layout, run);
    has_matching = run.cost() < kInfinity;
    if (!run.solved() && !(has_matching && run.finished())) method.solve_factored(*layout, run);
  });
}

}  // namespace dualmatch
