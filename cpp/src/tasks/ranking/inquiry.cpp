#include "tasks/ranking/inquiry.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dualmatch/solve.hpp"
#include "model/matrix_costs.hpp"

namespace dualmatch::ranking {
namespace {

// The rest is enough for the upper limits, where the best matching stays unproven.
constexpr double kShareOfFirstSolve = 0.9;

CostSurvey survey_costs(const MatrixProblem& problem, Deadline& /*deadline*/) {
  return summary_of(problem).costs;
}

}  // namespace

Inquiry::Inquiry(const Options& options, const Tally& tally)
    : options_(&options),
      tally_(&tally),
      deadline_(options.time_limit, options.interrupted),
      team_(options.threads, deadline_),
      inner_(options),
      precision_(options.gap) {}

Inquiry::Inquiry(const Problem& problem, const Options& options, const Tally& tally)
    : Inquiry(options, tally) {
  begin(problem);
}

Inquiry::Inquiry(const MatrixProblem& problem, const Options& options, const Tally& tally)
    : Inquiry(options, tally) {
  begin(problem);
}

template <class AnyProblem>
void Inquiry::begin(const AnyProblem& problem) {
  // A margin is the difference of two optima, so each gets half of the gap. A bad option stays as
  // it is, for solve to name.
  if (inner_.gap > 0.0) inner_.gap /= 2;
  if (inner_.time_limit > 0.0) inner_.time_limit *= kShareOfFirstSolve;
  if (options_->callback) {
    inner_.callback = [this](const Progress& now) { return is_stopped_ = options_->callback(now); };
  }
  best_ = solve(problem, inner_);
  is_stopped_ = is_stopped_ || best_.status == Status::kStopped;
  set_up_ = [this, &problem] {
    const CostSurvey survey = survey_costs(problem, deadline_);
    precision_ = Precision(inner_.gap, survey, problem.n_nodes());
    subsets_ = subsets_of(problem, survey, inner_);
  };
}

void Inquiry::offer(const Matching& matching, double cost) {
  if (cost >= best_.cost) return;
  best_.assignment = matching;
  best_.cost = cost;
}

Status Inquiry::execute(const std::function<void()>& work) {
  if (!best_.assignment || best_.status == Status::kCutoff) return best_.status;
  if (is_stopped_) return Status::kStopped;
  try {
    deadline_.check();
    set_up_();
    work();
    return Status::kOptimal;
  } catch (const Expired&) {
    return is_stopped_ || deadline_.was_interrupted() ? Status::kStopped : Status::kTimeLimit;
  }
}

bool Inquiry::share_out(std::size_t count, const std::function<void(std::size_t, Team&)>& task) {
  try {
    if (count == 1) {
      task(0, team_);
      return true;
    }
    team_.for_each(count, [&](std::size_t k) {
      Team alone(1, deadline_);
      task(k, alone);
    });
    return true;
  } catch (const Expired&) {
    return false;
  }
}

void Inquiry::report(std::size_t known) {
  ++best_.iterations;
  if (*tally_) (*tally_)(known);
  if (options_->callback && best_.assignment) {
    is_stopped_ = options_->callback({best_.iterations, deadline_.seconds(), best_.cost,
                                      best_.bound, best_.gap, &*best_.assignment});
  }
  if (is_stopped_) throw Expired{};
  deadline_.check();
}

double Inquiry::ceiling_for(const Sum& paid) const {
  const double target = precision_.target(paid);
  return target < kInfinity ? std::nextafter(target, -kInfinity) : kInfinity;
}

double Inquiry::tidy(double bound, const Sum& paid) const {
  return precision_.tidy(std::min(bound, paid.value()), paid);
}

Result Inquiry::conclude(Matching matching, const Sum& paid, double bound, Status status) const {
  Result result;
  result.assignment = std::move(matching);
  result.cost = paid.value();
  result.bound = tidy(std::max(bound, best_.bound), paid);
  result.gap = precision_.gap(result.bound, paid);
  const Status otherwise = status == Status::kOptimal ? Status::kStalled : status;
  result.status = result.gap <= options_->gap ? Status::kOptimal : otherwise;
  result.iterations = best_.iterations;
  result.seconds = deadline_.seconds();
  return result;
}

}  // namespace dualmatch::ranking
