#include "run/run.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "dualmatch/limits.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

void check_options(const Options& options, Index n_nodes, Index n_labels) {
  if (!(options.time_limit >= 0.0)) {
    throw InputError("time_limit is " + quote(options.time_limit) + "; it must be 0 or more");
  }
  if (!(options.patience >= 0.0)) {
    throw InputError("patience is " + quote(options.patience) + "; it must be 0 or more");
  }
  if (options.max_iterations.value_or(0) < 0) {
    throw InputError("max_iterations is " + std::to_string(options.max_iterations.value_or(0)) +
                     "; it must be 0 or more");
  }
  if (!(options.gap >= 0.0)) {
    throw InputError("gap is " + quote(options.gap) + "; it must be 0 or more");
  }
  if (options.threads < 1 || options.threads > kMaxThreads) {
    throw InputError("threads is " + std::to_string(options.threads) + "; it must be from 1 to " +
                     std::to_string(kMaxThreads));
  }
  if (std::isnan(options.cutoff)) throw InputError("cutoff is NaN; it must be a number");
  check_assignments("fixed", options.fixed, n_nodes, n_labels);
  check_assignments("forbidden", options.forbidden, n_nodes, n_labels, kNoLabel);
  if (options.start) check_matching("start", *options.start, n_nodes, n_labels);
}

}  // namespace

const char* to_string(Status status) {
  switch (status) {
    case Status::kOptimal:
      return "optimal";
    case Status::kInfeasible:
      return "infeasible";
    case Status::kTimeLimit:
      return "time_limit";
    case Status::kIterationLimit:
      return "iteration_limit";
    case Status::kStalled:
      return "stalled";
    case Status::kCutoff:
      return "cutoff";
    case Status::kStopped:
      break;
  }
  return "stopped";
}

Run::Run(const Options& options, Objective objective, Deadline& deadline,
         std::int64_t default_max_iterations)
    : options_(&options),
      objective_(std::move(objective)),
      bans_(options.forbidden),
      deadline_(&deadline),
      max_iterations_(options.max_iterations.value_or(default_max_iterations)),
      precision_(options.gap) {
  paid_.add(kInfinity);
  check_options(options, objective_.n_nodes, objective_.n_labels);
  if (!options.start) return;
  const Matching& start = *options.start;
  const auto holds = [&start](const Assignment& fixed) { return start[fixed.node] == fixed.label; };
  if (std::all_of(options.fixed.begin(), options.fixed.end(), holds)) keep_if_better(start);
}

void Run::set_precision(const CostSurvey& survey) {
  precision_ = Precision(options_->gap, survey, objective_.n_nodes);
  raise_bound(-kInfinity);
}

Result Run::execute(const std::function<void()>& method) {
  try {
    method();
  } catch (const Expired&) {  // NOLINT(bugprone-empty-catch): reason_to_stop reads the deadline
  }
  result_.gap = gap();
  const bool is_optimal = result_.assignment && result_.gap <= options_->gap && !is_cut_off();
  result_.status = is_optimal ? Status::kOptimal : reason_to_stop().value_or(Status::kStalled);
  result_.seconds = deadline_->seconds();
  return std::move(result_);
}

std::optional<Matching> Run::best_matching() const {
  if (reduction_ && result_.assignment) return reduction_->project(*result_.assignment);
  return result_.assignment;
}

bool Run::offer(const Matching& matching) {
  return keep_if_better(reduction_ ? reduction_->lift(matching) : matching);
}

bool Run::keep_if_better(Matching matching) {
  if (result_.assignment == matching || !bans_.allow(matching)) return false;
  const Sum score = objective_.score(matching);
  if (!(score.value() < result_.cost)) return false;
  result_.assignment = std::move(matching);
  result_.cost = score.value();
  paid_ = score;
  blurred_iterations_ = 0;
  deadline_->renew_patience(options_->patience);
  raise_bound(-kInfinity);
  return true;
}

void Run::raise_bound(double bound) {
  const double tidied = precision_.tidy(std::max(result_.bound, bound), paid_);
  result_.bound = std::max(std::min(result_.bound, result_.cost), tidied);
}

double Run::target_bound() const {
  return std::min(precision_.target(paid_), std::nextafter(options_->cutoff, kInfinity));
}

bool Run::next_iteration() {
  const HistoryEntry now{++result_.iterations, deadline_->seconds(), result_.cost, result_.bound};
  result_.history.push_back(now);
  if (is_blurred()) ++blurred_iterations_;
  if (options_->callback) {
    const Matching* matching = result_.assignment ? &*result_.assignment : nullptr;
    callback_stopped_ =
        options_->callback({now.iteration, now.seconds, now.cost, now.bound, gap(), matching});
  }
  return !finished();
}

std::optional<Status> Run::reason_to_stop() {
  if (is_cut_off()) return Status::kCutoff;
  if (solved()) return result_.assignment ? Status::kOptimal : Status::kInfeasible;
  if (callback_stopped_) return Status::kStopped;
  if (result_.iterations >= max_iterations_) return Status::kIterationLimit;
  if (blurred_iterations_ > most_blurred_iterations_) return Status::kStalled;
  if (!deadline_->expired()) return {};
  if (deadline_->has_lost_patience()) return Status::kStalled;
  return deadline_->was_interrupted() ? Status::kStopped : Status::kTimeLimit;
}

}  // namespace dualmatch
