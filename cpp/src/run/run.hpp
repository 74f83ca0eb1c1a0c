// The loop that all methods share: the best matching and bound, the limits, the callback and the
// history. A method reads
//
//   do { ...; run.offer(matching); run.raise_bound(bound); } while (run.next_iteration());
//
// and has stalled if it returns before that.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "dualmatch/options.hpp"
#include "dualmatch/result.hpp"
#include "model/bans.hpp"
#include "model/survey.hpp"
#include "run/precision.hpp"
#include "support/deadline.hpp"
#include "support/sum.hpp"

namespace dualmatch {

// The caller's problem, as far as a run has to know it.
struct Objective {
  Index n_nodes = 0;
  Index n_labels = 0;
  // The terms that a matching pays; infinite where it breaks a rule.
  std::function<Sum(const Matching&)> score;
};

// How the problem that a method works on, without what is fixed or forbidden, maps to the caller's.
struct Reduction {
  std::function<Matching(const Matching&)> lift;
  std::function<Matching(const Matching&)> project;
};

class Run {
 public:
  // The run stalls once its gap has been blurred (see Precision) for more iterations than this.
  static constexpr int kPatience = 200;

  // Checks the options and takes Options::start as the first matching, where it keeps every rule
  // and agrees with Options::fixed and forbidden. The options and the deadline must outlive the
  // run.
  Run(const Options& options, Objective objective, Deadline& deadline,
      std::int64_t default_max_iterations);

  // From here on, matchings and bounds are those of the reduced problem.
  void reduce(Reduction reduction) { reduction_ = std::move(reduction); }

  // Of the caller's problem. It takes too long to find before the run has a first matching.
  void set_precision(const CostSurvey& survey);

  // For a method that cannot close a blurred gap, however long it runs.
  void stall_when_blurred() { most_blurred_iterations_ = 0; }

  // Calls the method, to its end or until it throws Expired, and returns the result.
  Result execute(const std::function<void()>& method);

  const Options& options() const { return *options_; }
  Deadline& deadline() { return *deadline_; }
  std::int64_t iterations() const { return result_.iterations; }
  double cost() const { return result_.cost; }
  double bound() const { return result_.bound; }
  std::optional<Matching> best_matching() const;

  // Keeps the matching if it is the best so far, and says whether it was.
  bool offer(const Matching& matching);

  // Keeps the bound if it is the best so far. kInfinity says that the problem is infeasible.
  void raise_bound(double bound);

  // Whether the cost is settled, or the problem is shown to be infeasible.
  bool solved() const { return precision_.is_settled(result_.bound, paid_); }
  bool is_blurred() const { return precision_.is_blurred(result_.bound, paid_); }

  // Whether the run is solved, stopped or at a limit.
  bool finished() { return reason_to_stop().has_value(); }

  // A bound at or above this ends the run.
  double target_bound() const;

  // A bound this close to the cost ends the run, whatever better matching is found. Unlike the
  // distance to target_bound(), it can be shared out among independent parts.
  double slack() const { return precision_.slack(result_.bound, result_.cost); }

  // Ends an iteration: records it, calls the callback, and says whether another may follow.
  bool next_iteration();

 private:
  bool keep_if_better(Matching matching);
  double gap() const { return precision_.gap(result_.bound, paid_); }
  bool is_cut_off() const { return result_.bound > options_->cutoff && result_.bound < kInfinity; }
  std::optional<Status> reason_to_stop();

  const Options* options_;
  Objective objective_;
  Bans bans_;
  std::optional<Reduction> reduction_;
  Deadline* deadline_;
  std::int64_t max_iterations_;
  Precision precision_;
  Sum paid_;  // the terms of the best matching
  int most_blurred_iterations_ = kPatience;
  int blurred_iterations_ = 0;
  bool callback_stopped_ = false;
  Result result_;
};

}  // namespace dualmatch
