// Method "auto" on a problem's terms, one short step at a time. docs/auto.md has the five steps.
#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "run/incumbent.hpp"
#include "search/cutoff.hpp"
#include "search/pair_coupled/warm_start.hpp"
#include "search/settings.hpp"
#include "search/tree/mirrors.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace dualmatch {

class MessagePassing;
class Enumeration;
class PartSearches;
class BranchAndBound;
struct Pruning;

class ExactSearch {
 public:
  // Every node and label of the problem has an assignment, and its unary costs are finite. It and
  // the deadline must outlive this. With a start, even an empty one, it begins at step 3.
  ExactSearch(const Problem& problem, const std::optional<Matching>& matching,
              std::optional<pair_coupled::WarmStart> start, const SearchSettings& settings,
              Deadline& deadline);
  ~ExactSearch();
  ExactSearch(const ExactSearch&) = delete;
  ExactSearch& operator=(const ExactSearch&) = delete;
  ExactSearch(ExactSearch&&) = delete;
  ExactSearch& operator=(ExactSearch&&) = delete;

  // An improvement of `slack` or less is not wanted. It must not fall from one step to the next.
  // Returns the work done. Nothing may follow an Expired but a look at the incumbent.
  double step(double slack, Team& team);

  // Takes a matching that was found elsewhere, if it is the best so far.
  void adopt(const Matching& matching);

  // See Incumbent::ceiling. The search closes once its bound is above that.
  void lower_ceiling(double ceiling) { incumbent_.lower_ceiling(ceiling); }

  const Incumbent& incumbent() const { return incumbent_; }

  // Valid after every step; infinite where there is no matching.
  double bound() const { return bound_; }

  // Whether no wanted improvement is left.
  bool is_closed() const { return std::holds_alternative<Closed>(state_); }

 private:
  struct Root;  // the relaxation of the problem itself, and the primal search that follows it

  // What the search does next, with all that this needs.
  struct Assigning {};  // for a problem without terms
  struct Guessing {};
  struct PassingMessages {
    std::unique_ptr<MessagePassing> messages;
    std::vector<pair_coupled::Edge> edges;
    int iterations = 0;
  };
  struct Building {
    pair_coupled::WarmStart start;
  };
  struct Relaxing {
    std::unique_ptr<Root> root;
  };
  struct Delegating {
    std::unique_ptr<PartSearches> parts;
  };
  struct Branching {
    std::unique_ptr<Root> root;
    std::unique_ptr<BranchAndBound> tree;
    double cost;  // of the incumbent, when the root was last pruned
  };
  struct Closed {};
  using State = std::variant<Assigning, Guessing, PassingMessages, Building, Relaxing, Delegating,
                             Branching, Closed>;

  // Each does one step, and returns the state for the next.
  State take(Assigning state, Team& team);
  State take(Guessing state, Team& team);
  State take(PassingMessages state, Team& team);
  State take(Building state, Team& team);
  State take(Relaxing state, Team& team);
  State take(Delegating state, Team& team);
  State take(Branching state, Team& team);
  static State take(Closed state, Team& team);

  bool bound_by_rings(Root& root, double work, Team& team);
  bool enumerate();
  bool is_symmetric();
  void run_epoch(Root& root, Team& team);
  double gap_left(double now, double before) const;
  Pruning prune(Root& root, Team& team);
  State shrink(std::unique_ptr<Root> root, const Pruning& pruning, Team& team);
  State plant_tree(std::unique_ptr<Root> root, Pruning pruning, Team& team);
  Delegating delegate(std::vector<Restriction> restrictions, double offset,
                      const pair_coupled::WarmStart& start);
  void raise_bound(double bound);
  bool is_proven() const { return cutoff().excludes(bound_); }
  bool has_terms() const { return problem_->n_pairs() > 0 || !problem_->triples().empty(); }
  bool has_heuristics() const { return settings_.heuristics != Heuristics::kNone; }
  Cutoff cutoff() const { return Cutoff::of(incumbent_, slack_, settings_.survey.step); }

  const Problem* problem_;
  SearchSettings settings_;
  Deadline* deadline_;
  Random random_;
  Incumbent incumbent_;
  double slack_ = 0.0;
  double work_ = 0.0;  // of this step
  double bound_ = -kInfinity;
  double pruned_bound_ = kInfinity;  // on the matchings that the tree or the parts leave out
  std::optional<std::vector<Mirror>> mirrors_;  // once they are looked for
  State state_;

  std::unique_ptr<Enumeration> enumeration_;  // beside steps 3 and 5
  double own_work_ = 0.0;                     // of those
};

}  // namespace dualmatch
