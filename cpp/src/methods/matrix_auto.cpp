#include "methods/matrix_auto.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "kernels/matrix_assignment.hpp"
#include "model/matrix_form.hpp"
#include "model/matrix_twins.hpp"
#include "model/memory.hpp"
#include "model/random.hpp"
#include "model/team.hpp"
#include "primal/matrix_annealing.hpp"
#include "primal/matrix_memetic.hpp"
#include "search/matrix_tree.hpp"

namespace dualmatch::matrix {

namespace {

// Work is in about nanoseconds. A cell is a (row, column).
constexpr double kLongestSlice = 5e6;
constexpr double kBytesPerCell = 28;
constexpr double kMostCellsOfSparseInput = 4e7;
constexpr double kMostCellsToBranch = 1e6;
constexpr double kFewestCellsToAnneal = 1e5;

// Tables with an entry for each cell are out of proportion to a large sparse problem.
bool affords_tables(const MatrixForm& form) {
  const double bytes = kBytesPerCell * form.n_cells();
  const bool is_dense =
      form.layout().problem().has_linear() || 8 * form.n_entries() > form.n_cells();
  if (!is_dense && form.n_cells() > kMostCellsOfSparseInput) return false;
  return form.n_cells() <= kMostCellsToBranch || bytes <= memory_limit() / 2;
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
  if (assignment.solve(costs, form.n_rows(), form.n_columns(), pacer)) {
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
        team_(run.options().threads, run.deadline()),
        random_(run.options().seed),
        has_tables_(affords_tables(form)),
        slice_(40 * form.n_cells() * form.n_rows()) {}

  void iterate() {
    slice_ = std::min(1.03 * slice_ + 100, kLongestSlice);
    const double goal = search_work() + slice_;
    while (!form_->products().empty() && search_work() < goal && !run_->finished()) search();
    if (!has_tables_ || run_->finished()) return;
    if (!tree_ && (form_->products().empty() || search_work() >= root_work())) solve_root();
    if (tree_ && (form_->products().empty() || form_->n_cells() <= kMostCellsToBranch)) branch();
  }

 private:
  double search_work() const { return annealing_work_ + (memetic_ ? memetic_->work() : 0.0); }

  // An estimate for the first Gilmore-Lawler bound.
  double root_work() const {
    return form_->n_entries() * (20 + 0.1 * form_->n_columns()) +
           form_->n_cells() * (5 + 0.02 * form_->n_rows());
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
        std::clamp(annealing_work_ / 2, 1e4 * form_->n_rows(), 1e6 * form_->n_rows());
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
  }

  void branch() {
    // By this much work, the search has mostly found the optimum.
    const double patience = 4 * std::pow(form_->n_rows(), 6);
    const double share = std::clamp(search_work() / patience, 0.125, 16.0);
    const double due = form_->products().empty() ? kInfinity : share * search_work();
    const double goal = std::min(due, tree_->work() + 16 * std::max(slice_, kLongestSlice));
    while (tree_->work() < goal && !run_->finished()) {
      const double work = std::min(goal - tree_->work(), kLongestSlice / 4);
      for (const Permutation& found : tree_->advance(work, run_->target_bound())) offer(found);
      run_->raise_bound(std::min(tree_->bound(), run_->cost()));
    }
  }

  const MatrixForm* form_;
  Run* run_;
  Team team_;
  Random random_;
  bool has_tables_;
  double slice_;
  std::optional<Twins> twins_;
  std::optional<Memetic> memetic_;
  std::optional<Tree> tree_;
  double annealing_work_ = 0.0;
  int n_annealings_ = 0;
};

}  // namespace

void solve_auto(const MatrixLayout& layout, Run& run) {
  const MatrixForm form(layout, run.deadline());
  if (form.offset().value() == kInfinity) run.raise_bound(kInfinity);
  const bool can_only_be_linear = form.products().empty() && !affords_tables(form);
  if (run.cost() == kInfinity && !run.solved()) solve_linear_part(form, run);
  if (run.finished() || can_only_be_linear) return;
  Auto method(form, run);
  do {
    method.iterate();
  } while (run.next_iteration());
}

}  // namespace dualmatch::matrix
