// The convex quadratic bound of Anstreicher and Brixius (2001), and within it the projected
// eigenvalue bound of Hadley, Rendl and Wolkowicz (1992).
//
// With both matrices split as in spectrum.hpp, the means give a constant and linear costs. The
// symmetric parts, with values l ascending and m descending, give a permutation matrix X the cost
//
//   sum l[i] m[j] Y[i,j]^2  =  sum l[i] m[i]  +  sum w[i,j] Y[i,j]^2,      Y = Qa' X Qb,
//
// since Y is orthogonal. Here w[i,j] = l[i] m[j] - s[i] - t[j] >= 0, for the duals s and t of the
// sorted assignment. So the cost is convex, and any tangent to it is a bound. That at Y = 0 is the
// eigenvalue bound; the best is at the minimum over the doubly stochastic X. The paper approaches
// that by Frank-Wolfe steps. Here Douglas-Rachford steps do, which need no linear assignment and
// far fewer rounds; single precision will do for them. The skew parts get Cauchy-Schwarz.
//
// A solve takes two eigendecompositions, four products of n x n tables a step, and one assignment.
#pragma once

#include <vector>

#include "matrix/bounds/bound.hpp"
#include "matrix/bounds/spectrum.hpp"
#include "support/team.hpp"

namespace dualmatch::matrix {

// What is put on the diagonals of the first product, for each place and each column.
struct Diagonals {
  std::vector<double> of_rows;
  std::vector<double> of_columns;
};

// Its steps start where the last solve one level up ended. The whole form has no such level: solved
// again, it goes on from where it was.
class ConvexBound : public Bound {
 public:
  // The form must have products. It and the team must outlive this. With no steps, this is the
  // eigenvalue bound.
  ConvexBound(const FactoredForm& form, const Diagonals& diagonals, int n_steps, Team& team);

  // An estimate of the first solve's effort, in about nanoseconds.
  static double first_work(const FactoredForm& form, int n_steps);

 private:
  bool relax(const Remainder& rest, Pacer& pacer) override;
  void find_spectra(const Remainder& rest);
  void add_placed_terms(const Remainder& rest);
  void add_means();
  double write_weights();
  void prepare_steps();
  template <class Visit>
  void for_each_kept(const Remainder& rest, Index level, const Visit& visit);
  void step();
  void add_tangent(double shortfall);

  Team* team_;
  int n_steps_;
  double share_;  // of the first product, that the form's cost has
  Spectra row_spectra_;
  Spectra column_spectra_;
  const Spectrum* a_ = nullptr;
  const Spectrum* b_ = nullptr;
  Index size_ = 0;

  Table<double> weights_;
  std::vector<double> column_duals_;
  Table<double> left_;
  Table<double> right_;
  Table<double> product_;

  // Costs are in units of the steps' penalty.
  Table<float> linear_;
  Table<float> damping_;  // 1 / (1 + 2 w)
  Table<float> point_;    // X, less the multipliers of X >= 0: one of the two is 0
  Table<float> y_;
  Table<float> x_;
  Table<float> half_turned_;
  std::vector<Table<float>> kept_points_;  // for each level, by place and column of the form
};

}  // namespace dualmatch::matrix
