// Branch and bound on the Gilmore-Lawler bound, in slices of counted work.
//
// A branch gives one row each column in turn, or one column each row; of twins, only one is tried.
// The search is depth first, and so takes little memory. To raise the global bound on the way, it
// is repeated with a rising threshold above which all is cut off (Korf's iterative deepening).
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "matrix/bounds/gilmore_lawler.hpp"
#include "matrix/form.hpp"
#include "matrix/twins.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

class Tree {
 public:
  // The arguments must outlive this. May throw Expired, as may all else.
  Tree(const MatrixForm& form, const Twins& twins, Team& team);

  // Returns the relaxation's permutation, if there is any permutation at all. Call it first.
  std::optional<Permutation> solve_root();

  // Gives each thread about `work` nanoseconds. Bounds of `target` or more are good enough.
  // Returns the permutations that it came upon.
  std::vector<Permutation> advance(double work, double target);

  // Of all permutations but those that have been returned.
  double bound() const { return bound_; }

  // The effort so far of one thread, in about nanoseconds.
  double work() const { return work_; }

 private:
  struct Branch {
    std::shared_ptr<const PartialPermutation> parent;  // null for the root
    Placement placement;
    double bound;
  };

  // A row or a column to branch on, by its place among the open ones.
  struct Line {
    bool is_row;
    Index place;
  };

  struct alignas(64) Worker {
    explicit Worker(GilmoreLawler own) : relaxation(std::move(own)) {}

    GilmoreLawler relaxation;
    std::vector<Branch> stack;
    std::optional<Permutation> found;
    double least_cut = kInfinity;  // the least bound that this pass has cut off
    double work = 0.0;             // in this slice
    std::vector<char> tries_row;   // whether an open row is the first of its twins
    std::vector<char> tries_column;
    std::vector<char> seen;
    std::vector<double> column_loads;
  };

  void start_pass(double target);
  void share_branches();
  void visit(Worker& worker, const Branch& branch, Pacer& pacer) const;
  bool cuts_off(Worker& worker, double bound) const;
  Line choose_line(Worker& worker, double slack) const;
  void push_branches(Worker& worker, PartialPermutation partial, double bound) const;

  const MatrixForm* form_;
  const Twins* twins_;
  Team* team_;
  std::vector<MatrixProduct<double>> sorted_;
  std::vector<Worker> workers_;
  double bound_ = -kInfinity;
  double work_ = 0.0;
  double target_ = kInfinity;
  double threshold_ = -kInfinity;
  double step_ = 0.0;  // from the threshold before
  double pass_work_ = 0.0;
  double last_pass_work_ = 0.0;
};

}  // namespace dualmatch::matrix
