// Permutations of the rows, and of the columns, that change no cost, beyond those of twins: the
// mirror images of a grid, say. They are found by backtracking.
#pragma once

#include <vector>

#include "matrix/bounds/remainder.hpp"
#include "matrix/form.hpp"
#include "matrix/twins.hpp"

namespace dualmatch::matrix {

// Those of one side. To miss some costs time, but never an optimum.
class Symmetries {
 public:
  enum Scope { kRows, kColumns };

  // The arguments must outlive this. At first it knows the twins only.
  Symmetries(const FactoredForm& form, const Twins& twins, Scope scope);

  // Looks afresh for about `work` nanoseconds, unless it has all that it wants. Returns the work
  // done; may throw Expired.
  double search(double work, Pacer& pacer);

  // Marks each open line unless a symmetry that moves no placed line takes it to an earlier one.
  // The branch of a marked line then stands for its branch. `seen` is scratch.
  void mark_distinct(const Lines& lines, std::vector<char>& seen, std::vector<char>& marks) const;

 private:
  bool fits(const Permutation& map, Index line, Index image, double& work) const;

  const FactoredForm* form_;
  const std::vector<Index>* twin_;
  Scope scope_;
  std::vector<Permutation> maps_;
  bool is_complete_ = false;
};

}  // namespace dualmatch::matrix
