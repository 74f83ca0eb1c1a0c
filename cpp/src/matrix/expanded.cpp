#include "matrix/expanded.hpp"

#include "model/matrix_costs.hpp"
#include "model/matrix_expansion.hpp"

namespace dualmatch::matrix {

ExpandedSearch::ExpandedSearch(const MatrixProblem& problem, Run& run)
    : run_(&run),
      rest_(Restriction::fixing(expand(problem, run.deadline()), run.options().fixed,
                                run.deadline(), run.options().forbidden)) {
  if (!rest_) return;
  SearchSettings settings{survey_costs(rest_->problem(), run.deadline()), run.options().seed};
  settings.survey.step = summary_of(problem).costs.step;
  search_.emplace(rest_->problem(), std::nullopt, std::nullopt, settings, run.deadline());
  search_->lower_ceiling(run.options().cutoff);
}

void ExpandedSearch::step(Team& team) {
  if (search_) {
    if (const auto best = run_->best_matching()) search_->adopt(rest_->project(*best));
    search_->step(run_->slack(), team);
    if (const auto& own = search_->incumbent().matching()) run_->offer(rest_->lift(*own));
  }
  run_->raise_bound(bound());
}

}  // namespace dualmatch::matrix
