// Graduated assignment (Gold and Rangarajan 1996): Frank-Wolfe steps on the doubly stochastic
// matrices, in which the linear assignment is softened to x = Sinkhorn(exp(-beta * gradient)).
//
// The softness lets evidence spread through a graph before any row commits, where the exact step
// breaks ties blindly. Beta is set relative to the gradient's spread, so it has no unit. A step
// costs (entries of the products) times (rows or columns) operations, and three tables of floats.
#pragma once

#include <vector>

#include "matrix/primal/float_form.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

struct Softassign {
  int n_steps;
  // Beta rises geometrically from this to four times as much.
  double sharpness;
  // Whether the first half of the steps sees the square roots of the entries, so that a few heavy
  // ones do not decide alone.
  bool tempered;
  // The start is the mean of these and of the barycentre, with a little noise.
  std::vector<const Permutation*> guides;
};

// The form must have a permutation of finite cost; so has the result. May throw Expired.
Permutation softassign(const FloatForm& form, const Softassign& plan, Random& random, Team& team);

// The effort of one step, in about nanoseconds.
double softassign_step_work(const FactoredForm& form);

}  // namespace dualmatch::matrix
