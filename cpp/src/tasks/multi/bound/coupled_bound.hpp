// The bound on the pairs of one graph: the stages that raise it, and when each gives way.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "tasks/multi/bound/mixed_pair.hpp"
#include "tasks/multi/bound/multi_tree.hpp"
#include "tasks/multi/bound/pair_searches.hpp"

namespace dualmatch::multi_bound {

class CoupledBound {
 public:
  // Each model's bound must be finite. The problem and the graph must outlive this.
  CoupledBound(const MultiProblem& problem, const PairGraph& graph, RelaxedPairs models,
               std::uint64_t seed);
  ~CoupledBound() = default;
  CoupledBound(const CoupledBound&) = delete;
  CoupledBound& operator=(const CoupledBound&) = delete;
  CoupledBound(CoupledBound&&) = delete;
  CoupledBound& operator=(CoupledBound&&) = delete;

  // The cutoff is for the graph's pairs alone. Returns the work done. The bound must be finite.
  double step(const Cutoff& cutoff, const Clusters* best, Team& team);

  double bound() const { return bound_; }
  // Whether the next step leaves x() as it is.
  bool is_searching() const { return stage_ == Stage::kSearching; }
  bool has_stalled() const { return stage_ == Stage::kStalled; }

  // For each of the graph's assignments, by the relaxation that has moved last.
  const std::vector<float>& x() const;
  // See MultiTree::leaf.
  std::optional<Clusters> leaf() const { return tree_ ? tree_->leaf() : std::nullopt; }

 private:
  enum class Stage : std::uint8_t { kRelaxing, kMixing, kSearching, kBranching, kStalled };

  // Each does one step, and returns the stage of the next.
  Stage relax(const Clusters* best, Team& team);
  Stage mix(const Clusters* best, Team& team);
  Stage search(Team& team);
  Stage branch(Team& team);
  Stage resume();

  bool tighten(Team& team);
  bool start_mixing(const Clusters* best, Team& team);
  Stage start_searching(const JointRelaxation& source);
  double choose_slack(const JointRelaxation& source) const;
  Stage end_round();
  Stage start_branching();
  double gap() const;
  bool is_rising() const;

  const MultiProblem* problem_;
  const PairGraph* graph_;
  Random random_;
  RelaxedPairs relaxed_;
  JointRelaxation relaxation_;
  Stage stage_ = Stage::kRelaxing;
  Cutoff cutoff_{kInfinity, 0.0, {}};
  double first_bound_;
  double bound_;
  double work_ = 0.0;
  double epoch_work_ = 0.0;  // of the relaxation's last one
  double stall_share_;

  std::vector<std::unique_ptr<MixedPair>> mixed_;
  std::optional<JointRelaxation> mixtures_;
  double offered_cost_ = kInfinity;  // of the last solution that the mixtures have been given
  int agreeing_epochs_ = 0;          // in a row, whose estimate would be a proof

  // A round of exact searches.
  std::optional<PairSearches> searches_;
  const JointRelaxation* source_ = nullptr;  // of their costs; null before the first
  double effort_ = 1.0;
  double round_work_ = 0.0;
  double round_end_ = 0.0;  // the work up to then
  double bound_before_round_ = -kInfinity;
  int poor_rounds_ = 0;

  std::optional<MultiTree> tree_;
  double tree_start_ = 0.0;  // the work up to then
  double tree_budget_ = 0.0;
  double last_gap_ = 0.0;  // when the budget was last set, or the bound has stalled
};

}  // namespace dualmatch::multi_bound
