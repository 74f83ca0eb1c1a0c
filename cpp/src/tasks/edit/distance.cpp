#include "tasks/edit/distance.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>
#include <variant>

#include "dualmatch/solve.hpp"
#include "support/team.hpp"
#include "tasks/edit/filter.hpp"
#include "tasks/edit/reduction.hpp"

namespace dualmatch::edit {
namespace {

// Costs without a common step are added up with rounding, so a proof leaves a gap. It counts as
// closed up to this, whatever Options::gap is.
constexpr double kRoundingGap = 1e-9;

// The best path and bound of one pair, in units.
class PathSearch {
 public:
  PathSearch(const Comparison& comparison, const Options& options)
      : comparison_(&comparison),
        costs_(&comparison.costs()),
        options_(&options),
        deadline_(options.time_limit, options.interrupted),
        total_(comparison.source().total_cost() + comparison.target().total_cost()),
        cutoff_(costs_->cutoff(options.cutoff)),
        bound_(bound_by_counts(comparison.source(), comparison.target(), *costs_)),
        matching_(first_matching()),
        cost_(comparison.cost(matching_)) {
    // An empty graph leaves no choice, and only a forbidden root makes the first path infinite.
    const bool is_only = matching_.empty() || comparison.target().n_nodes() == 0;
    if (is_only || cost_ == kInfinity) bound_ = cost_;
  }

  Result run() {
    Result result;
    result.status = Status::kOptimal;
    try {
      if (!is_decided()) result = search(reduce(*comparison_, deadline_));
    } catch (const Expired&) {
      result.status = deadline_.was_interrupted() ? Status::kStopped : Status::kTimeLimit;
    }
    result.status = status(result.status);
    result.cost = costs_->value(cost_);
    result.bound = costs_->value(bound_);
    result.gap = gap();
    result.assignment = std::move(matching_);
    result.seconds = deadline_.seconds();
    result.history.clear();
    return result;
  }

 private:
  // The start, or else the nodes in their order, made to keep the fixed pairs.
  Matching first_matching() const {
    Matching matching(comparison_->source().n_nodes(), kNoLabel);
    for (Index node = 0; node < static_cast<Index>(matching.size()); ++node) {
      const Index image = options_->start ? (*options_->start)[node] : node;
      if (image == kNoLabel || image >= comparison_->target().n_nodes()) continue;
      if (comparison_->substitution(node, image) < kInfinity) matching[node] = image;
    }
    for (const auto& [node, image] : options_->fixed) {
      std::replace(matching.begin(), matching.end(), image, kNoLabel);
      matching[node] = image;
    }
    return matching;
  }

  double gap() const {
    if (bound_ >= cost_ || bound_ > costs_->ceiling()) return 0.0;
    return cost_ > costs_->ceiling() ? kInfinity : (cost_ - bound_) / cost_;
  }

  // A gap that the caller has not loosened is left to the solver, whose rule is stricter.
  bool is_decided() const {
    if (bound_ > cutoff_ || gap() == 0.0) return true;
    if (options_->gap > Options().gap) return gap() <= options_->gap;
    // Beside one large cost that every path pays, whole operations are a small gap.
    return !costs_->are_whole() && gap() <= std::min(options_->gap, kRoundingGap) &&
           cost_ - bound_ < costs_->smallest() / 2;
  }

  Status status(Status of_solver) const {
    if (costs_->value(bound_) == kInfinity) return Status::kInfeasible;
    if (bound_ > cutoff_) return Status::kCutoff;
    const bool was_proven = of_solver == Status::kOptimal;
    const double rounding = was_proven && !costs_->are_whole() ? kRoundingGap : 0.0;
    if (gap() <= std::max(options_->gap, rounding)) return Status::kOptimal;
    // Rounding in costs far above the distance can leave the solver's proof short.
    return was_proven || of_solver == Status::kCutoff ? Status::kStalled : of_solver;
  }

  Result search(const Reduction& reduction) {
    deadline_.check();
    const Options options = solver_options(reduction);
    Result result =
        std::visit([&](const auto& problem) { return solve(problem, options); }, reduction.problem);
    note(reduction, result.assignment ? &*result.assignment : nullptr, result.cost, result.bound);
    return result;
  }

  Options solver_options(const Reduction& reduction) {
    Options options = *options_;
    options.time_limit = std::max(options_->time_limit - deadline_.seconds(), 0.0);
    options.cutoff =
        cutoff_ + (2 * costs_->margin(reduction.magnitude + cutoff_)) - reduction.offset;
    options.start = reduction.project(matching_);
    for (Assignment& pair : options.fixed) pair = reduction.project(pair);
    // To the solver a ban is a cost like any other, which a loose gap would let it pay.
    if (costs_->ceiling() < kInfinity) options.gap = std::min(options.gap, Options().gap);
    // Without the offset, the solver's gap is relative to a cost of up to `total_` in magnitude.
    if (reduction.offset > 0.0)
      options.gap *= std::clamp(bound_ / total_, kRoundingGap / Options().gap / 100, 1.0);
    options.callback = [this, &reduction](const Progress& now) {
      note(reduction, now.assignment, now.cost, now.bound);
      const bool stops =
          options_->callback &&
          options_->callback({now.iteration, deadline_.seconds(), costs_->value(cost_),
                              costs_->value(bound_), gap(), &matching_});
      return stops || is_decided();
    };
    return options;
  }

  // Takes in the solver's matching, with its cost and bound.
  void note(const Reduction& reduction, const Matching* found, double cost, double bound) {
    if (found != nullptr && cost < std::exchange(solver_cost_, cost)) {
      Matching matching = reduction.lift(*found);
      const double path_cost = comparison_->cost(matching);
      if (path_cost < cost_) matching_ = std::move(matching);
      cost_ = std::min(cost_, path_cost);
    }
    bound += reduction.offset;
    bound = costs_->are_whole() ? std::ceil(bound)
                                : bound - costs_->margin(reduction.magnitude + std::abs(bound));
    bound_ = std::max(bound_, bound);
  }

  const Comparison* comparison_;
  const Costs* costs_;
  const Options* options_;
  Deadline deadline_;
  double total_;  // the cost of deleting one graph and inserting the other
  double cutoff_;
  double bound_;
  Matching matching_;
  double cost_;
  double solver_cost_ = kInfinity;
};

}  // namespace

Result find_distance(const Comparison& comparison, const Options& options) {
  return PathSearch(comparison, options).run();
}

bool find_distances(const std::vector<Graph>& sources, const std::vector<Graph>& targets,
                    const Costs& costs, const Options& options, const DistanceTables& tables,
                    const std::function<void(std::size_t)>& report) {
  std::atomic<std::size_t> n_done{0};
  std::atomic<bool> has_failed{false};
  Deadline deadline(kInfinity, [&] {
    if (report) report(n_done);
    return options.interrupted && options.interrupted();
  });
  Options each = options;
  each.threads = 1;
  each.interrupted = [&] { return has_failed || deadline.expired(); };
  const double cutoff = costs.cutoff(options.cutoff);

  const auto fill = [&](std::size_t row, std::size_t column) {
    const Graph& source = sources[row];
    const Graph& target = targets[column];
    double bound = bound_by_counts(source, target, costs);
    double distance = costs.value(source.total_cost() + target.total_cost());
    if (bound > cutoff) {
      bound = costs.value(bound);
    } else if (!each.interrupted()) {
      const Result result = find_distance(Comparison(source, target, costs), each);
      distance = result.cost;
      bound = result.bound;
    }
    const auto write = [&](std::size_t entry) {
      tables.distance[entry] = distance;
      tables.bound[entry] = bound;
    };
    write((row * targets.size()) + column);
    if (tables.is_symmetric) write((column * targets.size()) + row);
  };

  // Runs of entries are short enough to share out evenly, and long enough to hide the sharing.
  const std::size_t n_entries = sources.size() * targets.size();
  const std::size_t threads = options.threads;
  const std::size_t length = std::clamp<std::size_t>(n_entries / (1024 * threads), 1, 256);
  Team(options.threads, deadline).for_each((n_entries + length - 1) / length, [&](std::size_t run) {
    if (each.interrupted()) return;
    const std::size_t end = std::min((run + 1) * length, n_entries);
    try {
      for (std::size_t entry = run * length; entry < end; ++entry) {
        const std::size_t row = entry / targets.size();
        const std::size_t column = entry % targets.size();
        if (!tables.is_symmetric || row <= column) fill(row, column);
      }
    } catch (...) {
      has_failed = true;
      throw;
    }
    n_done += end - (run * length);
  });
  return !deadline.was_interrupted();
}

}  // namespace dualmatch::edit
