#include "tasks/multi/turns.hpp"

#include <algorithm>
#include <utility>

#include "tasks/multi/flat.hpp"

namespace dualmatch::multi {

Turns::Turns(const MultiProblem& problem, const Clusters& start, const CostSurvey& survey,
             MultiBound& bound, Run& run)
    : problem_(&problem),
      step_(survey.step),
      run_(&run),
      bound_(&bound),
      links_(problem, survey, run.deadline()),
      search_(links_, start, run.options().threads, run.options().seed, run.deadline()),
      team_(run.options().threads, run.deadline()) {}

void Turns::take_all() {
  try {
    do {
      if (credit_ > 0.0 && !has_bound_stalled()) {
        raise_bound();
      } else {
        search();
      }
    } while (run_->next_iteration() && !(has_bound_stalled() && has_search_stalled()));
  } catch (const Expired&) {
    hear_bound();
  }
  if (!run_->solved()) run_->offer(renumber(search_.draft()));
}

void Turns::search() {
  constexpr double kProgress = 2e-3;  // of the gap
  const double before = search_.work();
  const bool had_settled = search_.has_settled();
  if (search_.step(team_)) run_->offer(renumber(search_.best()));
  if (!had_settled && search_.has_settled())
    run_->deadline().renew_patience(run_->options().patience);
  if (cost_at_progress_ - run_->cost() > kProgress * (run_->cost() - run_->bound())) {
    cost_at_progress_ = run_->cost();
    work_at_progress_ = search_.work();
  }
  if (!has_bound_stalled()) credit_ += bounds_share() * (search_.work() - before);
}

void Turns::raise_bound() {
  constexpr double kTurn = 2e6;  // in work; a step may be far shorter
  std::optional<Clusters> best;
  if (const auto flat = run_->best_matching()) best = unflatten(*problem_, *flat);
  const Cutoff cutoff{run_->cost(), run_->slack(), step_, run_->options().cutoff};
  double work = 0.0;
  do {
    work += bound_->step(cutoff, best ? &*best : nullptr, team_);
  } while (work < std::min(kTurn, credit_) && !has_bound_stalled() &&
           !cutoff.excludes(bound_->bound()));
  credit_ -= work;
  bounds_work_ += work;
  if (bounds_work_ >= 2 * work_at_mark_) {
    work_at_mark_ = bounds_work_;
    earlier_bound_ = std::exchange(marked_bound_, bound_->bound());
  }
  if (hear_bound() && search_.adopt(found_.value())) run_->offer(renumber(search_.best()));
  if (credit_ <= 0.0 || has_bound_stalled()) search_.suggest(bound_->suggestions());
}

// Says whether the bound has found a new solution.
bool Turns::hear_bound() {
  std::optional<Clusters> found = bound_->found();
  const bool is_new = found && found != found_;
  if (is_new) {
    run_->offer(flatten(*problem_, *found));
    found_ = std::move(found);
  }
  run_->raise_bound(bound_->bound());
  return is_new;
}

// The bound's work for each unit of the search's. A good cost comes first, so it starts low. It
// then grows as the search makes no progress: fast while the bound is young or closes the gap, or
// the search keeps coming back to the best cost, and else slowly.
double Turns::bounds_share() const {
  constexpr double kLeast = 0.4;
  constexpr double kMost = 6.0;
  constexpr double kClosing = 0.2;  // of the gap, in a doubling of the work
  constexpr double kSlowly = 0.02;
  // In work for each point, link and term.
  constexpr double kYoung = 1000.0;
  constexpr double kRamp = 2000.0;
  constexpr double kLongestRamp = 2e9;  // in all
  if (!search_.has_settled()) return 0.0;
  const double drought = search_.work() / std::max(work_at_progress_, links_.size());
  const bool is_closing =
      bounds_work_ < kYoung * links_.size() ||
      !(run_->bound() - earlier_bound_ < kClosing * (run_->cost() - run_->bound()));
  const double share =
      kLeast + search_.n_confirmations() + ((is_closing ? 1.0 : kSlowly) * (drought - 1));
  const double ramp = drought * search_.work() / std::min(kRamp * links_.size(), kLongestRamp);
  return std::min({std::max(share, kLeast), ramp, kMost});
}

bool Turns::has_search_stalled() const {
  constexpr double kDrought = 20.0;      // in all the work up to the last gain
  constexpr double kLeastDrought = 1e5;  // for each point, link and term
  return search_.work() > (kDrought * search_.work_at_gain()) + (kLeastDrought * links_.size());
}

}  // namespace dualmatch::multi
