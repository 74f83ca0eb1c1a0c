#include "matrix/auto.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "linear/dense_assignment.hpp"
#include "matrix/expanded.hpp"
#include "matrix/form.hpp"
#include "matrix/primal/annealing.hpp"
#include "matrix/primal/embedding.hpp"
#include "matrix/primal/memetic.hpp"
#include "matrix/tree.hpp"
#include "matrix/twins.hpp"
#include "model/matrix_costs.hpp"
#include "model/matrix_expansion.hpp"
#include "support/memory.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {
namespace {

// Work is in about nanoseconds. A cell is a (row, column).
constexpr double kLongestFirstSlice = 1e6;
constexpr double kLongestSlice = 5e6;
constexpr double kFirstAnnealing = 1e7;

// The sizes at which each part is used. Every thread has tables of its own.
constexpr double kBytesPerCell = 28;
constexpr double kMostCellsOfSparseInput = 4e7;
constexpr double kMostCellsToBranch = 1e6;
constexpr double kFewestCellsToAnneal = 1e5;
constexpr Index kMostColumnsToEmbed = 16384;
constexpr int kMostThreadsUsed = 64;

// When the written-out terms join in, and when they are given up.
constexpr double kMostExpandedTerms = 3e6;
constexpr int kIterationsBeforeExpansion = 32;
constexpr int kMostIterationsBehind = 12;

// Tables with an entry for each cell are out of proportion to a large sparse problem.
bool affords_tables(const MatrixForm& form) {
  const double bytes = kBytesPerCell * form.n_cells();
  const bool is_dense = form.layout().problem().has_linear() || form.products().empty() ||
                        8 * form.n_entries() > form.n_cells();
  if (!is_dense && form.n_cells() > kMostCellsOfSparseInput) return false;
  return form.n_cells() <= kMostCellsToBranch || bytes <= memory_limit() / 2;
}

bool has_short_lists(const MatrixProblem& problem) {
  return 4 * summary_of(problem).n_assignments < 1.0 * problem.n_nodes() * problem.n_labels();
}

// The pair-coupled relaxation of the written-out terms gives a far better bound than Gilmore and
// Lawler's where they are sparse or have linear costs to lean on, but not on full matrices alone.
bool suits_expansion(const MatrixForm& form) {
  const MatrixProblem& problem = form.layout().problem();
  const double n_pairs = count_expanded_pairs(problem);
  if (n_pairs + summary_of(problem).n_assignments > kMostExpandedTerms) return false;
  return problem.has_linear() || !form.layout().rows().fixed.empty() ||
         n_pairs <= form.n_cells() * form.n_cells() / 8;
}

double expanded_iteration_work(const MatrixProblem& problem) {
  return 1e7 + 150 * count_expanded_pairs(problem);
}

// The best permutation for the linear costs alone.
void solve_linear_part(const MatrixForm& form, Run& run) {
  require_memory(sizeof(double) * form.n_cells(), "the table of linear costs",
                 "list the allowed assignments in a Problem instead");
  Pacer pacer(run.deadline());
  Table<double> costs(form.n_rows(), form.n_columns());
  for (Index row = 0; row < form.n_rows(); ++row) {
    std::fill_n(costs[row], costs.width(), 0.0);
    form.linear_row(row, costs[row]);
    pacer.advance(costs.width());
  }
  DenseAssignment assignment(select_kernels());
  if (assignment.solve(costs, pacer)) {
    run.offer(form.layout().lift(assignment.permutation()));
  } else {
    run.raise_bound(kInfinity);
  }
}

class Auto {
 public:
  Auto(const MatrixForm& form, Run& run)
      : form_(&form),
        run_(&run),
        team_(std::min(run.options().threads, kMostThreadsUsed), run.deadline()),
        random_(run.options().seed),
        has_tables_(affords_tables(form)),
        slice_(std::min(10 * form.n_cells() * form.n_rows(), kLongestFirstSlice)) {}

  void solve() {
    bool may_expand = suits_expansion(*form_);
    do {
      if (may_expand && is_time_to_expand()) {
        may_expand = false;
        work_beside_expansion();
        if (run_->finished()) return;
      }
      iterate();
    } while (run_->next_iteration() && (tree_ || !form_->products().empty()));
  }

 private:
  void iterate() {
    slice_ = std::min(1.03 * slice_ + 100, kLongestSlice);
    search_for(slice_);
    if (!has_tables_ || run_->finished()) return;
    const bool is_root_due = form_->products().empty() || search_work() >= root_work();
    if (is_root_due && !has_root_) solve_root();
    if (tree_) branch();
  }

  void search_for(double work) {
    const double goal = search_work() + work;
    while (!form_->products().empty() && search_work() < goal && !run_->finished()) {
      search();
      if (!run_->finished()) embed();
    }
  }

  // Gets half as much work as the search, for as long as it has something to try.
  void embed() {
    if (!has_tables_ || form_->n_columns() > kMostColumnsToEmbed) return;
    if (!embedding_) embedding_.emplace(*form_, random_.next(), run_->deadline());
    const double work = search_work() / 2 + slice_ - embedding_->work();
    if (const auto found = embedding_->advance(work, run_->deadline())) offer(*found);
  }

  // Swaps can do little where most assignments are forbidden. Elsewhere they come first.
  bool is_time_to_expand() const {
    if (!memetic_) return false;
    if (has_short_lists(problem())) return true;
    const double due = expanded_iteration_work(problem());
    return run_->iterations() >= kIterationsBeforeExpansion &&
           search_work() >= std::clamp(2 * memetic_->work_to_best(), due / 2, 4 * due);
  }

  // The two take turns, for as long as the other method has the better bound or may yet get it.
  void work_beside_expansion() {
    const double turn = expanded_iteration_work(problem());
    try {
      ExpandedSearch expanded(problem(), *run_);
      for (int n_behind = 0; n_behind < kMostIterationsBehind && !expanded.is_closed();) {
        expanded.step(team_);
        n_behind = tree_ && expanded.bound() < tree_->bound() ? n_behind + 1 : 0;
        if (n_behind == 0) search_for(turn / 4);
        const double goal = total_work() + turn;
        while (n_behind > 0 && total_work() < goal && !run_->finished()) iterate();
        if (!run_->next_iteration()) return;
      }
    } catch (const LimitError&) {  // NOLINT(bugprone-empty-catch): the factored form needs less
    }
  }

  const MatrixProblem& problem() const { return form_->layout().problem(); }
  double total_work() const { return search_work() + (tree_ ? tree_->work() : 0.0); }
  double search_work() const { return annealing_work_ + (memetic_ ? memetic_->work() : 0.0); }

  // An estimate for the first Gilmore-Lawler bound.
  double root_work() const {
    return form_->n_entries() * (60 + 0.15 * form_->n_columns()) +
           form_->n_cells() * (10 + 0.1 * form_->n_rows());
  }

  const Twins& twins() {
    if (!twins_) twins_ = find_twins(*form_, run_->deadline());
    return *twins_;
  }

  void search() {
    // Annealing needs no set-up, so it gives a large problem its first fair matching.
    if (!has_tables_ || (form_->n_cells() > kFewestCellsToAnneal && n_annealings_ == 0)) {
      anneal_best();
      return;
    }
    if (!memetic_) {
      const bool has_start = run_->options().start.has_value();
      memetic_.emplace(*form_, twins(), best(), has_start, random_.next(), team_);
    }
    if (run_->cost() < memetic_->best().cost) memetic_->adopt(best());
    memetic_->advance();
    if (memetic_->best().cost < run_->cost()) offer(memetic_->best().permutation);
  }

  void offer(const Permutation& permutation) { run_->offer(form_->layout().lift(permutation)); }

  Member best() const { return {form_->layout().project(*run_->best_matching()), run_->cost()}; }

  // Each round is half as long as all before it. Every other one is a plain descent.
  void anneal_best() {
    const double work =
        std::clamp(annealing_work_ / 2, kFirstAnnealing, kFirstAnnealing + 1e6 * form_->n_rows());
    const double heat = n_annealings_++ % 2 == 0 ? 0.0 : 0.2;
    const std::uint64_t seed = random_.next();
    std::vector<Permutation> results(team_.size(), best().permutation);
    team_.for_each(results.size(), [&](std::size_t k) {
      Random random(Random(seed + k).next());
      results[k] = anneal(*form_, std::move(results[k]), heat, work, random, run_->deadline());
    });
    for (const Permutation& result : results) offer(result);
    annealing_work_ += work;
  }

  void solve_root() {
    tree_.emplace(*form_, twins(), team_);
    if (const auto relaxed = tree_->solve_root()) offer(*relaxed);
    run_->raise_bound(std::min(tree_->bound(), run_->cost()));
    has_root_ = true;
    if (form_->n_cells() > kMostCellsToBranch) tree_.reset();
  }

  // The work that the tree should have had by now.
  double tree_due() const {
    if (form_->products().empty()) return kInfinity;
    const double patience = 4 * std::pow(form_->n_rows(), 6);  // the search has mostly won by then
    return search_work() * std::clamp(search_work() / patience, 0.125, 16.0);
  }

  void branch() {
    const double end = tree_->work() + 16 * kLongestSlice;
    while (tree_->work() < std::min(tree_due(), end) && !run_->finished()) {
      const double work = std::min(tree_due() - tree_->work(), kLongestSlice / 4);
      for (const Permutation& found : tree_->advance(work, run_->target_bound())) offer(found);
      run_->raise_bound(std::min(tree_->bound(), run_->cost()));
    }
  }

  const MatrixForm* form_;
  Run* run_;
  Team team_;
  Random random_;
  bool has_tables_;
  bool has_root_ = false;
  double slice_;
  std::optional<Twins> twins_;
  std::optional<Embedding> embedding_;
  std::optional<Memetic> memetic_;
  std::optional<Tree> tree_;
  double annealing_work_ = 0.0;
  int n_annealings_ = 0;
};

}  // namespace

void solve_auto(const MatrixLayout& layout, Run& run) {
  const MatrixForm form(layout, run.deadline());
  if (form.offset().value() == kInfinity) run.raise_bound(kInfinity);
  if (run.cost() == kInfinity && !run.solved()) solve_linear_part(form, run);
  if (run.finished()) return;
  Auto(form, run).solve();
}

}  // namespace dualmatch::matrix
