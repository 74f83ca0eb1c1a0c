#include "tasks/multi/rematch.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "linear/sparse_assignment.hpp"
#include "run/incumbent.hpp"
#include "search/exact_search.hpp"
#include "search/primal/first_matching.hpp"
#include "search/primal/fusion.hpp"
#include "search/primal/greedy.hpp"
#include "search/primal/local_search.hpp"

namespace dualmatch::multi {
namespace {

constexpr double kWorkOfLinear = 20.0;  // for each assignment

double size_of(const Problem& problem) {
  return static_cast<double>(problem.n_assignments() + problem.n_pairs() +
                             problem.triples().size());
}

// What each assignment would add to the matching, by its pair terms.
std::vector<double> linearise(const Problem& problem, const Matching& matching) {
  std::vector<double> costs(problem.n_assignments());
  for (Index a = 0; a < problem.n_assignments(); ++a) costs[a] = problem.unary(a);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (matching[node] == kNoLabel) continue;
    const Index a = problem.find(node, matching[node]);
    const auto partners = problem.partners(a);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      costs[partners[k]] += problem.partner_costs(a)[k];
    }
  }
  return costs;
}

class Heuristic {
 public:
  Heuristic(const Subproblem& subproblem, Incumbent& best, Deadline& deadline)
      : problem_(subproblem.problem),
        survey_(subproblem.survey),
        best_(best),
        deadline_(deadline),
        local_(problem_, survey_, deadline),
        linear_(problem_) {}

  void descend() {
    best_.offer(local_.descend(*best_.matching()));
    try_linear(linearise(problem_, *best_.matching()));
  }

  // Starts from ever new matchings, until they keep leading to the best.
  void explore(Random& random) {
    constexpr int kMostDraws = 8;
    constexpr int kEnoughHits = 2;
    constexpr double kWalk = 15.0;  // for each assignment and term
    constexpr double kLeastEffort = 1e6;
    const double walk = kWalk * size_of(problem_);
    const double end = work() + std::max(kLeastEffort, 2 * walk);
    try_linear(hopeful_costs(problem_, survey_, deadline_));
    best_.offer(local_.explore(*best_.matching(), walk, random));
    work_ += 4 * size_of(problem_);
    const Greedy greedy(problem_);
    int hits = 0;
    for (int k = 0; k < kMostDraws && work() < end; ++k) {
      const double noise = survey_.typical * random.uniform();
      const Matching draw = greedy.draw(local_.triples(), noise, random, deadline_);
      const Matching candidate = local_.explore(draw, walk, random);
      work_ += greedy.work();
      if (std::abs(score(problem_, candidate).value() - best_.cost()) > survey_.least_gain()) {
        take(candidate);
      } else if (++hits == kEnoughHits) {
        return;
      }
    }
    descend();
  }

  double work() const { return work_ + local_.work(); }

 private:
  void try_linear(const std::vector<double>& costs) {
    linear_.solve(costs.data(), deadline_);
    work_ += kWorkOfLinear * problem_.n_assignments();
    if (linear_.matching() != *best_.matching()) take(local_.descend(linear_.matching()));
  }

  void take(const Matching& candidate) {
    best_.offer(dualmatch::fuse(problem_, survey_, *best_.matching(), candidate, deadline_));
  }

  const Problem& problem_;
  const CostSurvey& survey_;
  Incumbent& best_;
  Deadline& deadline_;
  LocalSearch local_;
  LinearAssignment linear_;
  double work_ = 0.0;
};

double solve_exactly(const Problem& problem, Incumbent& best, Random& random, Deadline& deadline) {
  constexpr double kEffort = 2000.0;  // for each assignment and term
  constexpr double kSlack = 1e-4;
  const double limit = kEffort * size_of(problem);
  Team alone(1, deadline);
  ExactSearch search(problem, best.matching(), {},
                     {dualmatch::survey_costs(problem, deadline), random.next()}, deadline);
  double work = 0.0;
  while (!search.is_closed() && work < limit) work += search.step(kSlack, alone);
  best.offer(*search.incumbent().matching());
  return work;
}

}  // namespace

Rematched rematch(const Subproblem& subproblem, const Matching& start, Effort effort,
                  Random& random, Deadline& deadline) {
  const Problem& problem = subproblem.problem;
  Incumbent best(problem);
  best.offer(start);
  const double before = best.cost();
  double work = 0.0;
  if (problem.n_pairs() == 0 && problem.triples().empty()) {
    LinearAssignment linear(problem);
    linear.solve_unary(deadline);
    best.offer(linear.matching());
    work = kWorkOfLinear * problem.n_assignments();
  } else {
    Heuristic heuristic(subproblem, best, deadline);
    if (effort == Effort::kDescend) {
      heuristic.descend();
    } else {
      heuristic.explore(random);
    }
    work = heuristic.work();
    if (effort == Effort::kSolve) work += solve_exactly(problem, best, random, deadline);
  }
  const bool has_gained = best.cost() < before - subproblem.survey.least_gain();
  return {has_gained ? *best.matching() : start, has_gained, work};
}

}  // namespace dualmatch::multi
