// Branch and bound on partial permutations, in slices of counted work.
//
// The search is depth first, and so takes little memory. To raise the global bound on the way, it
// is repeated with a rising threshold above which all is cut off (Korf's iterative deepening).
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "matrix/bounds/ladder.hpp"
#include "matrix/form.hpp"
#include "matrix/splitter.hpp"
#include "matrix/symmetries.hpp"
#include "matrix/twins.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

class PermutationTree {
 public:
  // The arguments must outlive this. May throw Expired, as may all else.
  PermutationTree(const FactoredForm& form, const Twins& twins, Team& team);

  // Returns Gilmore and Lawler's permutation, if there is any permutation at all. Call it first.
  std::optional<Permutation> solve_root();

  // Puts a further bound on each thread's ladder, and starts the passes afresh from `at_root`,
  // which is a bound on the whole form.
  void add_bound(const std::function<std::unique_ptr<Bound>()>& make, double at_root);

  // Gives each thread about `work` nanoseconds. Bounds of `target` or more are good enough.
  // Returns the permutations that it came upon.
  std::vector<Permutation> advance(double work, double target);

  // Of all permutations but those that have been returned.
  double bound() const { return bound_; }

  // The effort so far of one thread, in about nanoseconds.
  double work() const { return work_; }

 private:
  // A branch stands for all permutations in which a twin of its row has a twin of its column. So
  // those are barred from its later siblings, and from all below them.
  struct Fork {
    PartialPermutation partial;
    std::vector<Placement> bars;  // of twins that stand for them all; the ancestors' come first
  };

  struct Branch {
    std::shared_ptr<const Fork> parent;  // null for the root
    std::size_t n_bars;                  // of the parent's, that hold here
    Placement placement;
    double bound;
  };

  struct Deepening {
    double threshold = -kInfinity;
    double step = 0.0;  // from the threshold before
    double work = 0.0;
    double work_before = 0.0;  // of the pass before
  };

  struct alignas(64) Worker {
    Worker(Ladder own_ladder, Splitter own_splitter)
        : ladder(std::move(own_ladder)), splitter(std::move(own_splitter)) {}

    Ladder ladder;
    Splitter splitter;
    Remainder rest;
    std::vector<Branch> stack;
    std::optional<Permutation> found;
    double least_cut = kInfinity;  // the least bound that this pass has cut off
    double work = 0.0;             // in this slice
  };

  void start_pass(double target);
  void share_branches();
  void visit(Worker& worker, const Branch& branch, Pacer& pacer) const;
  std::vector<Placement> apply_bars(const Branch& branch, Remainder& rest) const;
  bool cuts_off(Worker& worker, double bound) const;

  const FactoredForm* form_;
  const Twins* twins_;
  bool has_twins_;
  Team* team_;
  std::vector<Product<double>> sorted_;
  Symmetries row_symmetries_;
  Symmetries column_symmetries_;
  std::vector<Worker> workers_;
  Deepening pass_;
  double bound_ = -kInfinity;
  double work_ = 0.0;
  double target_ = kInfinity;
};

}  // namespace dualmatch::matrix
