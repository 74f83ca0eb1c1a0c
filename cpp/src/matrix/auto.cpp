#include "matrix/auto.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "linear/dense_assignment.hpp"
#include "matrix/bounds/convex_root.hpp"
#include "matrix/bounds/rearrangement.hpp"
#include "matrix/expanded.hpp"
#include "matrix/form.hpp"
#include "matrix/primal/embedding.hpp"
#include "matrix/primal_search.hpp"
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
constexpr double kMostTreeWork = 8e7;  // in an iteration
constexpr int kMostTermSteps = 4;

// The sizes at which each part is used. Every thread has tables of its own.
constexpr double kBytesPerCell = 28;
constexpr double kMostCellsOfSparseInput = 4e7;
constexpr double kMostCellsToBranch = 1e6;
constexpr Index kMostRowsOfNetwork = 2000;
constexpr Index kMostColumnsToEmbed = 16384;
constexpr Index kMostConvexColumns = 1024;
constexpr int kMostThreadsUsed = 64;

// The tree takes the convex bound where a branch then is not too slow, and where its gap at the
// root is not far above that of Gilmore and Lawler's.
constexpr double kMostWorkOfBranch = 2e7;
constexpr double kMostConvexLag = 1.3;
constexpr int kStepsInTree = 8;

// When the written-out terms join in, and when they are given up.
constexpr double kMostExpandedTerms = 3e6;
constexpr int kIterationsBeforeExpansion = 32;
constexpr int kMostStepsBehind = 12;

// Tables with an entry for each cell are out of proportion to a large sparse problem.
bool affords_tables(const FactoredForm& form) {
  const double bytes = kBytesPerCell * form.n_cells();
  const bool is_dense = form.layout().problem().has_linear() || form.products().empty() ||
                        8 * form.n_entries() > form.n_cells();
  if (!is_dense && form.n_cells() > kMostCellsOfSparseInput) return false;
  if (!is_dense && form.layout().rows().n_open() > kMostRowsOfNetwork && suits_alignment(form))
    return false;
  return form.n_cells() <= kMostCellsToBranch || bytes <= memory_limit() / 2;
}

bool has_short_lists(const MatrixProblem& problem) {
  return 4 * summary_of(problem).n_assignments < 1.0 * problem.n_nodes() * problem.n_labels();
}

// The pair-coupled relaxation of the written-out terms gives a far better bound than Gilmore and
// Lawler's where they are sparse or have linear costs to lean on, but not on full matrices alone.
bool suits_expansion(const FactoredForm& form) {
  const MatrixProblem& problem = form.layout().problem();
  const double n_pairs = count_expanded_pairs(problem);
  if (n_pairs + summary_of(problem).n_assignments > kMostExpandedTerms) return false;
  return problem.has_linear() || !form.layout().rows().fixed.empty() ||
         n_pairs <= form.n_cells() * form.n_cells() / 8;
}

double expanded_step_work(const MatrixProblem& problem) {
  return 1e7 + 150 * count_expanded_pairs(problem);
}

double gilmore_lawler_work(const FactoredForm& form) {
  return form.n_entries() * (60 + 0.15 * form.n_columns()) +
         form.n_cells() * (10 + 0.1 * form.n_rows());
}

// The best permutation for the linear costs alone.
void solve_linear_part(const FactoredForm& form, Run& run) {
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
  Auto(const FactoredForm& form, Run& run)
      : form_(&form),
        run_(&run),
        team_(std::min(run.options().threads, kMostThreadsUsed), run.deadline()),
        alone_(1, run.deadline()),
        random_(run.options().seed),
        has_tables_(affords_tables(form)),
        may_expand_(has_tables_ && suits_expansion(form)),
        slice_(std::min(10 * form.n_cells() * form.n_rows(), kLongestFirstSlice)),
        twins_(form, run.deadline()),
        search_(form, has_tables_, twins_, run, team_) {}

  void solve() {
    do {
      iterate();
    } while (run_->next_iteration() && (tree_ || !form_->products().empty()));
  }

 private:
  // A part earns a share of the search's work as credit, and spends it when it can. The share is
  // the search's ripeness, kept between two limits.
  struct Share {
    void (Auto::*spend)(double& credit);
    double least;
    double most;
    double factor_while_terms_lead;
    bool needs_tables;
  };

  static constexpr std::size_t kParts = 6;

  static constexpr std::array<Share, kParts> schedule() {
    return {{
        {&Auto::rearrange, 0.125, 0.125, 1, false},
        {&Auto::embed, 0.5, 0.5, 1, true},
        {&Auto::solve_gilmore_lawler, 1, 1, 1, true},
        {&Auto::solve_convex, 0.25, 0.25, 0.25, true},
        {&Auto::branch, 0.125, 16, 0.25, true},
        {&Auto::search_terms, 1, 4, 4, true},
    }};
  }

  void iterate() {
    slice_ = std::min(1.03 * slice_ + 100, kLongestSlice);
    // While the terms lead, each iteration is long enough to pay for one of their steps.
    const double done = search_for(terms_lead() ? expanded_step_work(problem()) / 4 : slice_);
    for (std::size_t k = 0; k < kParts && !run_->finished(); ++k) {
      const Share share = schedule()[k];
      credits_[k] += done * std::clamp(ripeness(), share.least, share.most) *
                     (terms_lead() ? share.factor_while_terms_lead : 1.0);
      const bool may_spend = !share.needs_tables || (has_tables_ && !search_.is_only_aligning());
      if (may_spend) (this->*share.spend)(credits_[k]);
    }
  }

  // Near 1, the search has mostly won.
  double ripeness() const {
    return team_.size() * search_.work() / (2 * std::pow(form_->n_rows(), 6));
  }

  // Returns the work done. A linear problem needs no search, and gives the parts all they want.
  double search_for(double work) {
    if (form_->products().empty()) return kInfinity;
    const double before = search_.work();
    while (search_.work() < before + work && !run_->finished()) search_.advance();
    return search_.work() - before;
  }

  // Where only rounding is left of the gap, it does not wait.
  void rearrange(double& credit) {
    if (has_rearranged_ || form_->products().empty()) return;
    if (credit < rearrangement_work(problem()) && !run_->is_blurred()) return;
    raise_bound(rearrangement_bound(problem(), run_->deadline()));
    has_rearranged_ = true;
  }

  void embed(double& credit) {
    if (form_->products().empty() || form_->n_columns() > kMostColumnsToEmbed) return;
    if (!embedding_) embedding_.emplace(*form_, random_.next(), run_->deadline());
    const double before = embedding_->work();
    if (const auto found = embedding_->advance(credit + slice_, run_->deadline())) offer(*found);
    credit -= embedding_->work() - before;
  }

  void solve_gilmore_lawler(double& credit) {
    if (has_root_ || credit < gilmore_lawler_work(*form_)) return;
    tree_.emplace(*form_, twins_.get(), team_);
    if (const auto relaxed = tree_->solve_root()) offer(*relaxed);
    raise_bound(tree_->bound());
    has_root_ = true;
    root_bound_ = tree_->bound();
    if (form_->n_cells() > kMostCellsToBranch) tree_.reset();
  }

  void solve_convex(double& credit) {
    if (!has_root_ || form_->products().empty() || form_->n_columns() > kMostConvexColumns) return;
    if (!convex_) convex_.emplace(*form_, twins_.get(), team_);
    while (!convex_->is_done() && credit >= convex_->price() && !run_->finished()) {
      credit -= convex_->advance(run_->bound(), run_->cost());
      raise_bound(convex_->bound());
      if (convex_->is_done() && suits_convex_tree()) {
        const auto make = [this] {
          return std::make_unique<ConvexBound>(*form_, convex_->diagonals(), kStepsInTree, alone_);
        };
        tree_->add_bound(make, convex_->bound());
      }
    }
  }

  bool suits_convex_tree() const {
    return tree_ && ConvexBound::first_work(*form_, kStepsInTree) <= kMostWorkOfBranch &&
           run_->cost() - convex_->bound() < kMostConvexLag * (run_->cost() - root_bound_);
  }

  void branch(double& credit) {
    if (!tree_) return;
    const double end = tree_->work() + kMostTreeWork;
    while (credit > 0.0 && tree_->work() < end && !run_->finished()) {
      const double before = tree_->work();
      const double work = std::min(credit, kLongestSlice / 4);
      for (const Permutation& found : tree_->advance(work, run_->target_bound())) offer(found);
      raise_bound(tree_->bound());
      credit -= tree_->work() - before;
    }
  }

  // The search on terms stays for as long as it has the best bound, or may yet get it.
  void search_terms(double& credit) {
    if (!expanded_) credit = 0.0;
    if (!may_expand_ || (!expanded_ && !is_time_to_expand())) return;
    try {
      if (!expanded_) expanded_.emplace(problem(), *run_);
      for (int k = 0; k < kMostTermSteps && credit >= 0.0 && may_expand_ && !run_->finished();
           ++k) {
        expanded_->step(team_);
        credit -= expanded_step_work(problem());
        n_steps_behind_ = expanded_->bound() < bound_ ? n_steps_behind_ + 1 : 0;
        may_expand_ = n_steps_behind_ < kMostStepsBehind && !expanded_->is_closed();
      }
    } catch (const LimitError&) {
      may_expand_ = false;  // the factored form needs less memory
    }
    if (!may_expand_) expanded_.reset();
  }

  // Swaps can do little where most assignments are forbidden. Elsewhere they come first.
  bool is_time_to_expand() const {
    if (search_.memetic() == nullptr) return false;
    if (has_short_lists(problem())) return true;
    const double due = expanded_step_work(problem());
    return run_->iterations() >= kIterationsBeforeExpansion &&
           search_.work() >= std::clamp(2 * search_.memetic()->work_to_best(), due / 2, 4 * due);
  }

  bool terms_lead() const { return expanded_ && n_steps_behind_ == 0; }

  void raise_bound(double bound) {
    bound_ = std::max(bound_, bound);
    run_->raise_bound(std::min(bound, run_->cost()));
  }

  const MatrixProblem& problem() const { return form_->layout().problem(); }
  void offer(const Permutation& permutation) { run_->offer(form_->layout().lift(permutation)); }

  const FactoredForm* form_;
  Run* run_;
  Team team_;
  Team alone_;  // for what runs within one of the team's tasks
  Random random_;
  bool has_tables_;
  bool may_expand_;
  double slice_;
  std::array<double, kParts> credits_{};
  LazyTwins twins_;

  PrimalSearch search_;
  std::optional<Embedding> embedding_;

  bool has_rearranged_ = false;
  bool has_root_ = false;
  double root_bound_ = -kInfinity;  // Gilmore and Lawler's
  double bound_ = -kInfinity;       // the best but for that of the terms
  std::optional<ConvexRoot> convex_;
  std::optional<PermutationTree> tree_;
  std::optional<ExpandedSearch> expanded_;
  int n_steps_behind_ = 0;
};

}  // namespace

void solve_auto(const Layout& layout, Run& run) {
  const FactoredForm form(layout, run.deadline());
  if (form.offset().value() == kInfinity) run.raise_bound(kInfinity);
  if (run.cost() == kInfinity && !run.solved()) solve_linear_part(form, run);
  if (run.finished()) return;
  Auto(form, run).solve();
}

}  // namespace dualmatch::matrix
