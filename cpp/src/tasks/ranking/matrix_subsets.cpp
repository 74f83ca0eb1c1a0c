// Subsets of the matchings of two matrices: one solve for each.
#include <algorithm>
#include <utility>

#include "dualmatch/solve.hpp"
#include "model/bans.hpp"
#include "model/matrix_costs.hpp"
#include "tasks/ranking/subsets.hpp"
#include "tasks/ranking/swaps.hpp"

namespace dualmatch::ranking {
namespace {

class MatrixSubsets final : public Subsets {
 public:
  MatrixSubsets(const MatrixProblem& problem, const Options& options)
      : problem_(&problem), gap_(options.gap), seed_(options.seed) {}

  Sum score(const Matching& matching, Deadline& deadline) const override {
    return dualmatch::score(*problem_, matching, deadline);
  }

  void deviate(const Subset& subset, const Matching& centre, const Finder& find,
               Team& team) const override {
    const Bans bans(subset.banned);
    std::vector<char> is_kept(centre.size(), 0);
    for (const Assignment& kept : subset.kept) is_kept[kept.node] = 1;
    const auto allows = [&](Index node, Index label) {
      return is_kept[node] == 0 && !bans.has(node, label);
    };
    Swaps swaps(*problem_, centre, team.deadline());
    // Scoring a matching takes longer than pricing a move, so the cheapest of a batch go first.
    constexpr std::size_t kPricesInBatch = 100'000'000;
    std::vector<Swaps::Move> moves;
    for (Index node = 0; node < problem_->n_nodes(); ++node) {
      if (const auto move = is_kept[node] == 0 ? swaps.best_move(node, allows) : std::nullopt)
        moves.push_back(*move);
      if (node + 1 < problem_->n_nodes() && moves.size() * problem_->n_labels() < kPricesInBatch)
        continue;
      std::stable_sort(moves.begin(), moves.end(),
                       [](const auto& x, const auto& y) { return x.price < y.price; });
      for (const Swaps::Move& move : std::exchange(moves, {})) find(swaps.after(move));
    }
  }

  Outlook relax(const Subset& /*subset*/, const Matching& centre, double /*ceiling*/,
                Team& /*team*/) const override {
    return {-kInfinity, std::vector<double>(centre.size(), -kInfinity), nullptr};
  }

  void search(const Subset& subset, const Matching& /*centre*/, Search& search,
              Team& team) const override {
    Options options;
    options.time_limit = kInfinity;
    options.interrupted = [&team] { return team.deadline().expired(); };
    options.gap = gap_;
    options.seed = seed_;
    options.threads = team.size();
    options.cutoff = search.ceiling;
    options.callback = [&search](const Progress& now) { return now.cost < search.enough; };
    options.forbidden = subset.banned;
    // A node that is kept without a label needs a ban for each.
    for (const auto& [node, label] : subset.kept) {
      if (label != kNoLabel) options.fixed.push_back({node, label});
      for (Index other = 0; label == kNoLabel && other < problem_->n_labels(); ++other)
        options.forbidden.push_back({node, other});
    }
    const Result result = solve(*problem_, options);
    search.bound = result.bound;
    if (result.assignment) search.found.push_back(*result.assignment);
    search.is_closed = result.status != Status::kStopped;
  }

 private:
  const MatrixProblem* problem_;
  double gap_;
  std::uint64_t seed_;
};

}  // namespace

std::unique_ptr<Subsets> subsets_of(const MatrixProblem& problem, const CostSurvey& /*survey*/,
                                    const Options& options) {
  return std::make_unique<MatrixSubsets>(problem, options);
}

}  // namespace dualmatch::ranking
