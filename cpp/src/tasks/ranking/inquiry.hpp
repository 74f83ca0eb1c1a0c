// What margins and the k best share: the first solve, the limits, the callback and the threads.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "dualmatch/ranking.hpp"
#include "tasks/ranking/subsets.hpp"

namespace dualmatch::ranking {

class Inquiry {
 public:
  // Finds the best matching. All three must outlive this.
  Inquiry(const Problem& problem, const Options& options, const Tally& tally);
  Inquiry(const MatrixProblem& problem, const Options& options, const Tally& tally);

  // The first solve's, and then whatever is offered.
  const Result& best() const { return best_; }
  void offer(const Matching& matching, double cost);

  // All matchings that keep the caller's rules.
  Subset everything() const { return {options_->fixed, options_->forbidden, nullptr}; }

  // Calls the work, unless there is no matching within the cutoff or the caller has stopped the
  // run. Returns kOptimal if that gets to its end, and else why not.
  Status execute(const std::function<void()>& work);

  // The rest is for that work, and may throw Expired.
  const Subsets& subsets() const { return *subsets_; }
  Sum score(const Matching& matching) { return subsets_->score(matching, deadline_); }
  Team& team() { return team_; }

  // Gives each task a thread, or a lone one the whole team. Returns whether all got to their end.
  bool share_out(std::size_t count, const std::function<void(std::size_t, Team&)>& task);

  // Ends an iteration, with the number of answers that are known.
  void report(std::size_t known);

  // A bound above this settles a cost.
  double ceiling_for(const Sum& paid) const;

  // The bound rounded up to a cost that can occur, and not above that of the given matching.
  double tidy(double bound, const Sum& paid) const;

  // The result for a matching and a bound on its place, when the work has ended with this status.
  Result conclude(Matching matching, const Sum& paid, double bound, Status status) const;

 private:
  Inquiry(const Options& options, const Tally& tally);
  template <class AnyProblem>
  void begin(const AnyProblem& problem);

  const Options* options_;
  const Tally* tally_;
  Deadline deadline_;
  Team team_;
  Options inner_;
  Result best_;
  std::function<void()> set_up_;
  Precision precision_;
  std::unique_ptr<Subsets> subsets_;
  bool is_stopped_ = false;
};

}  // namespace dualmatch::ranking
