#include "matrix/primal_search.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "matrix/network/annealing.hpp"

namespace dualmatch::matrix {
namespace {

constexpr double kFirstAnnealing = 1e7;
constexpr double kFewestCellsToAnneal = 1e5;
constexpr double kLeadersAdvantage = 4.0;

// The alignment's work, in steps of the dense softassign: before the memetic search starts, on
// like graphs without weights, and in each of its turns after that.
constexpr double kStepsOfHeadStart = 24.0;
constexpr double kStepsOfTurn = 8.0;

}  // namespace

PrimalSearch::PrimalSearch(const FactoredForm& form, bool has_tables, LazyTwins& twins, Run& run,
                           Team& team)
    : form_(&form),
      twins_(&twins),
      run_(&run),
      team_(&team),
      random_(Random(run.options().seed).next()),
      has_tables_(has_tables),
      aligns_(suits_alignment(form)) {}

double PrimalSearch::work() const {
  return annealing_work_ + (alignment_ ? alignment_->work() : 0.0) +
         (memetic_ ? memetic_->work() : 0.0);
}

void PrimalSearch::advance() {
  // Annealing needs little set-up, so it gives a large problem its first fair matching.
  const bool anneals = !has_tables_ || (form_->n_cells() > kFewestCellsToAnneal && work() == 0.0);
  if (!aligns_ && anneals) {
    anneal_best();
    return;
  }
  const bool aligns = is_alignments_turn();
  const double cost = run_->cost();
  const double before = work();
  aligns ? align() : breed();
  double& idle = aligns ? idle_alignment_ : idle_memetic_;
  idle = run_->cost() < cost ? 0.0 : idle + work() - before;
  if (run_->cost() < cost) alignment_leads_ = aligns;
}

bool PrimalSearch::is_alignments_turn() const {
  if (!aligns_ || !has_tables_) return aligns_;
  if (!alignment_ || !alignment_->has_annealed()) return true;
  if (!memetic_) {
    // Tabu search is the better at placing a few heavy entries, and the embedding at finding a
    // small graph in a large one.
    const Layout& layout = form_->layout();
    return work() < kStepsOfHeadStart * softassign_step_work(*form_) &&
           2 * layout.rows().n_open() > layout.columns().n_open() && !is_weighted(network_->a()) &&
           !is_weighted(network_->b());
  }
  const double advantage = alignment_leads_ ? kLeadersAdvantage : 1 / kLeadersAdvantage;
  return idle_alignment_ < advantage * idle_memetic_;
}

void PrimalSearch::align() {
  if (!alignment_) {
    const auto take = [this](const Permutation& permutation) {
      offer(permutation);
      return !run_->solved();
    };
    alignment_.emplace(network(), best(), take, random_.next(), *team_);
  }
  if (memetic_) alignment_->adopt(best());
  const double end = work() + (memetic_ ? kStepsOfTurn * softassign_step_work(*form_) : 0.0);
  do {
    alignment_->advance();
  } while (work() < end && !run_->finished());
}

void PrimalSearch::breed() {
  if (!memetic_) {
    const bool has_start = run_->options().start.has_value();
    memetic_.emplace(*form_, twins_->get(), form_->is_sparse() ? &network() : nullptr, best(),
                     has_start, random_.next(), *team_);
    if (!form_->is_sparse()) network_.reset();
  }
  if (run_->cost() < memetic_->best().cost) memetic_->adopt(best());
  memetic_->advance();
  if (memetic_->best().cost < run_->cost()) offer(memetic_->best().permutation);
}

// Each round is half as long as all before it. Every other one is a plain descent.
void PrimalSearch::anneal_best() {
  const double work =
      std::clamp(annealing_work_ / 2, kFirstAnnealing, kFirstAnnealing + 1e6 * form_->n_rows());
  const Annealing plan{n_annealings_++ % 2 == 0 ? 0.0 : 0.2, work, {}};
  const Network& graphs = network();
  const std::uint64_t seed = random_.next();
  std::vector<Permutation> results(team_->size(), best().permutation);
  team_->for_each(results.size(), [&](std::size_t k) {
    Random random(Random(seed + k).next());
    results[k] = anneal(graphs, std::move(results[k]), plan, random, run_->deadline());
  });
  for (const Permutation& result : results) offer(result);
  annealing_work_ += work;
}

const Network& PrimalSearch::network() {
  if (!network_) network_.emplace(*form_, run_->deadline());
  return *network_;
}

void PrimalSearch::offer(const Permutation& permutation) {
  run_->offer(form_->layout().lift(permutation));
}

Member PrimalSearch::best() const {
  return {form_->layout().project(run_->best_matching().value()), run_->cost()};
}

}  // namespace dualmatch::matrix
