// Holds every method against exact enumeration: dualmatch_stress [PROBLEMS [FIRST_SEED]].
//
// Good heuristics hide bad pruning, so the exact search also runs without them, best first and
// depth first, and so does its tree from a cold root, and its enumeration.
#include <cmath>
#include <cstdio>
#include <limits>
#include <string>

#include "dualmatch/ranking.hpp"
#include "dualmatch/solve.hpp"
#include "model/restriction.hpp"
#include "model/states.hpp"
#include "search/exact_search.hpp"
#include "search/tree/branch_and_bound.hpp"
#include "search/tree/enumeration.hpp"
#include "truth.hpp"

namespace dualmatch::stress {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

class Check {
 public:
  explicit Check(std::uint64_t seed) : seed_(seed), case_(make_case(seed)), truth_(case_) {}

  void run() {
    if (const auto* data = std::get_if<ProblemData>(&case_.data)) {
      const Problem problem(*data);
      run_methods(problem, !problem.triples().empty());
      run_bare_searches(problem);
    } else {
      const MatrixProblem problem(std::get<MatrixProblemData>(case_.data));
      run_methods(problem, false);
      run_bare_searches(problem.expand());
    }
  }

  int faults() const { return faults_; }
  int open_gaps() const { return open_gaps_; }

 private:
  template <class AnyProblem>
  void run_methods(const AnyProblem& problem, bool has_triples) {
    Options options = case_.options;
    for (const std::string& method : method_names()) {
      if (has_triples && (method == "dd" || method.rfind("hbp", 0) == 0)) continue;
      name_ = options.method = method;
      options.max_iterations = method == "auto" ? 100'000 : seed_ % 16 == 0 ? 200 : 22;
      check_result(solve(problem, options));
    }
    run_to_cutoff(problem);
    if (std::pow(problem.n_labels() + 1, problem.n_nodes()) <= 8000) run_ranking(problem);
  }

  template <class AnyProblem>
  void run_to_cutoff(const AnyProblem& problem) {
    name_ = "cutoff";
    Options options = case_.options;
    const double optimum = truth_.optimum().value();
    options.cutoff = optimum - (static_cast<double>(seed_ % 4) / 2);
    const Result result = solve(problem, options);
    check_bound(result.bound, truth_.optimum());
    expect(result.status != Status::kTimeLimit, "no end");
    expect((result.status == Status::kCutoff) == (result.bound > options.cutoff), "wrong status");
  }

  template <class AnyProblem>
  void run_ranking(const AnyProblem& problem) {
    const auto all = truth_.ranking();
    const auto is_above = [this](double claim, const ExactSum& cost) {
      ExactSum claimed;
      claimed.add(claim);
      return claimed.minus(cost) > rounding(cost);
    };
    name_ = "k best";
    const std::size_t k = 1 + (seed_ % 11);
    const Ranking best = k_best(problem, k, case_.options);
    expect(best.results.size() == std::min(k, all.size()), "too few or too many");
    for (std::size_t place = 0; place < std::min(best.results.size(), all.size()); ++place) {
      const Result& result = best.results[place];
      const ExactSum& found = all[place].first;
      expect(!is_above(result.bound, found), "the bound is above the cost of its place");
      expect(result.status == Status::kOptimal ||
                 result.cost - result.bound <= 1e-12 * found.magnitude(),
             "a wide gap is left");
    }

    name_ = "margins";
    const Margins found = margins(problem, case_.options);
    expect(found.result.assignment.has_value() == !all.empty(), "no answer");
    for (Index node = 0; found.result.assignment && node < problem.n_nodes(); ++node) {
      const Index own = (*found.result.assignment)[node];
      const auto rival = std::find_if(all.begin(), all.end(),
                                      [&](const auto& entry) { return entry.second[node] != own; });
      if (rival == all.end()) {
        expect(found.lower[node] == kInfinity, "a margin without a rival");
        continue;
      }
      const double margin = rival->first.minus(truth_.optimum());
      const double error = 2 * rounding(rival->first);
      expect(found.lower[node] <= margin + error && margin <= found.upper[node] + error,
             "the margin is not between its limits");
      const double size = std::max(rival->first.magnitude(), truth_.optimum().magnitude());
      expect(found.upper[node] - found.lower[node] <= ((1.1 * case_.options.gap) + 1e-12) * size,
             "the margin is not known");
    }
  }

  void check_result(const Result& result) {
    const ExactSum found = result.assignment ? truth_.cost(*result.assignment) : truth_.optimum();
    for (const HistoryEntry& entry : result.history) check_bound(entry.bound, found);
    check_bound(result.bound, found);
    const double optimum = truth_.optimum().value();
    expect(result.status != Status::kInfeasible || optimum == kInfinity, "falsely infeasible");
    if (case_.options.start) {
      const double start = truth_.cost(*case_.options.start).value();
      expect(result.cost <= start + (kEpsilon * std::abs(start)), "worse than the start");
    }
    if (!result.assignment) {
      expect(result.status != Status::kOptimal && result.cost == kInfinity, "no matching");
      expect(name_ != "auto" || result.status == Status::kInfeasible, "no answer");
      return;
    }
    expect(std::abs(result.cost - found.value()) <= rounding(found) / 4, "not the matching's cost");
    const double excess = found.minus(truth_.optimum());
    const double size = std::max(std::abs(result.cost), std::abs(result.bound));
    expect(excess <= (result.gap * size * (1 + 1e-9)) + rounding(found) || result.gap == kInfinity,
           "the gap is too small");
    expect((result.status == Status::kOptimal) == (result.gap <= case_.options.gap),
           "wrong status");
    if (name_ != "auto") return;
    if (case_.is_of_unit_scale && case_.options.gap <= 1e-6) {
      expect(excess <= 1e-3 + rounding(found), "a large cost has ended the search");
    }
    if (result.status == Status::kOptimal) return;
    ++open_gaps_;
    expect(result.cost - result.bound <= 1e-13 * found.magnitude(), "a wide gap is left");
  }

  void run_bare_searches(const Problem& whole) {
    Deadline deadline;
    const auto rest =
        Restriction::fixing(whole, case_.options.fixed, deadline, case_.options.forbidden);
    name_ = "fixing";
    expect(rest || truth_.optimum().value() == kInfinity, "falsely infeasible");
    if (!rest || rest->problem().n_assignments() == 0) return;
    const Problem& problem = rest->problem();
    Team team(case_.options.threads, deadline);
    // Without memory, the tree goes depth first.
    SearchSettings settings{survey_costs(problem, deadline), seed_, 0.0, Heuristics::kNone};
    for (const bool is_depth_first : {false, true}) {
      settings.memory = is_depth_first ? 0.0 : 1e8;
      if (is_depth_first == (seed_ % 2 == 0)) {
        name_ = is_depth_first ? "bare search, depth first" : "bare search";
        ExactSearch search(problem, {}, {}, settings, deadline);
        while (!search.is_closed()) search.step(0.0, team);
        check_closed(*rest, search.incumbent(), search.bound());
      } else {
        name_ = is_depth_first ? "bare tree, depth first" : "bare tree";
        const Branch trunk{-kInfinity, std::vector<Choice>(count_states(problem)),
                           std::make_shared<pair_coupled::WarmStart>()};
        BranchAndBound tree(problem, trunk, settings, deadline);
        Incumbent incumbent(problem);
        while (!tree.is_exhausted()) tree.step(0.0, incumbent, team);
        check_closed(*rest, incumbent, std::min(tree.bound(), incumbent.cost()));
      }
    }
    name_ = "enumeration";
    Enumeration enumeration(problem, settings.survey.step, deadline);
    Incumbent incumbent(problem);
    while (!enumeration.is_exhausted()) enumeration.search(500.0, 0.0, incumbent);
    check_closed(*rest, incumbent, std::min(enumeration.bound(), incumbent.cost()));
  }

  void check_closed(const Restriction& rest, const Incumbent& incumbent, double bound) {
    if (!incumbent.matching()) return expect(truth_.optimum().value() == kInfinity, "no answer");
    const ExactSum found = truth_.cost(rest.lift(*incumbent.matching()));
    check_bound(bound, found);
    expect(found.minus(truth_.optimum()) <= rounding(found), "the optimum is pruned");
  }

  void check_bound(double bound, const ExactSum& found) {
    if (truth_.optimum().value() == kInfinity || bound == -kInfinity) return;
    ExactSum claimed;
    claimed.add(bound);
    expect(claimed.minus(truth_.optimum()) <= rounding(found), "the bound is above the optimum");
  }

  // What the rule of precision allows: nothing for whole numbers, else a few units in the last
  // place.
  double rounding(const ExactSum& found) const {
    if (truth_.is_whole() && found.is_whole() && truth_.optimum().is_whole()) return 0.0;
    return 5 * kEpsilon * std::max(found.magnitude(), truth_.optimum().magnitude());
  }

  void expect(bool holds, const char* fault) {
    if (holds || faults_++ > 0) return;
    std::printf("seed %s (%s; gap %g), %s: %s\n", std::to_string(seed_).c_str(),
                case_.description.c_str(), case_.options.gap, name_.c_str(), fault);
  }

  std::uint64_t seed_;
  Case case_;
  Truth truth_;
  std::string name_;
  int faults_ = 0;
  int open_gaps_ = 0;
};

}  // namespace
}  // namespace dualmatch::stress

int main(int argc, char** argv) try {
  const int count = argc > 1 ? std::stoi(argv[1]) : 100'000;
  const std::uint64_t first = argc > 2 ? std::stoull(argv[2]) : 0;
  int wrong = 0;
  int open_gaps = 0;
  for (int k = 0; k < count; ++k) {
    dualmatch::stress::Check check(first + k);
    check.run();
    wrong += check.faults() > 0 ? 1 : 0;
    open_gaps += check.open_gaps();
    std::fflush(stdout);
  }
  std::printf("stress: %d problems, %d with a fault; auto reported a gap of rounding on %d\n",
              count, wrong, open_gaps);
  return wrong == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::printf("stress: %s\n", error.what());
  return 2;
}
