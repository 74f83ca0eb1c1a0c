#include "search/primal/first_matching.hpp"

#include <algorithm>
#include <vector>

#include "linear/sparse_assignment.hpp"
#include "search/primal/local_search.hpp"

namespace dualmatch {
namespace {

constexpr double kEffortForAssignment = 600.0;

}  // namespace

std::vector<double> hopeful_costs(const Problem& problem, const CostSurvey& survey,
                                  Deadline& deadline) {
  Pacer pacer(deadline);
  std::vector<double> hopes(problem.n_assignments());
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    hopes[a] = problem.unary(a);
    if (survey.lowest_term == 0.0) continue;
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

double find_first_matching(const Problem& problem, const CostSurvey& survey, Random& random,
                           Incumbent& incumbent, Deadline& deadline) {
  LinearAssignment linear(problem);
  if (!linear.solve(hopeful_costs(problem, survey, deadline).data(), deadline)) return 0.0;
  incumbent.offer(linear.matching());
  LocalSearch search(problem, survey, deadline);
  const Matching descended = search.descend(linear.matching());
  incumbent.offer(descended);
  incumbent.offer(
      search.explore(descended, kEffortForAssignment * problem.n_assignments(), random));
  return search.work();
}

}  // namespace dualmatch
