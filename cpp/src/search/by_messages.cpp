#include "search/by_messages.hpp"

#include <algorithm>

#include "ascent/message_passing.hpp"
#include "search/cutoff.hpp"

namespace dualmatch {

bool has_two_scales(const CostSurvey& survey) {
  constexpr double kFarAbove = 1e4;
  return survey.largest > kFarAbove * std::min(survey.high, survey.fine);
}

double search_by_messages(const Problem& problem, const CostSurvey& survey, double slack,
                          Incumbent& incumbent, Deadline& deadline) {
  constexpr int kMostRounds = 40;
  constexpr int kIterationsInRound = 5;
  constexpr double kLeastProgress = 0.02;  // of the gap
  MessagePassing messages(problem, survey, deadline);
  double bound = -kInfinity;
  for (int round = 0; round < kMostRounds; ++round) {
    const double before = bound;
    for (int k = 0; k < kIterationsInRound && bound < kInfinity; ++k) {
      bound = std::max(bound, messages.iterate(k + 1 == kIterationsInRound ? &incumbent : nullptr));
    }
    const Cutoff cutoff = Cutoff::of(incumbent, slack, survey.step);
    if (cutoff.excludes(bound) || bound - before < kLeastProgress * (cutoff.cost - bound)) break;
  }
  return bound;
}

}  // namespace dualmatch
