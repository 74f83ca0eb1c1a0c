#include "matrix/bounds/convex_root.hpp"

#include <algorithm>

namespace dualmatch::matrix {
namespace {

constexpr int kStepsPerRound = 16;
constexpr double kLeastGain = 1e-3;  // of the gap, that makes a further round worth while
constexpr double kReach = 8.0;       // all further rounds gain less than so many times the last

// Each line's entry for its twins.
std::vector<double> twin_diagonal(const SparseRows<double>& matrix,
                                  const std::vector<Index>& twin) {
  std::vector<double> diagonal(twin.size(), 0.0);
  for (Index line = 0; line < static_cast<Index>(twin.size()); ++line) {
    if (twin[line] != line) diagonal[line] = diagonal[twin[line]] = matrix.at(line, twin[line]);
  }
  return diagonal;
}

}  // namespace

ConvexRoot::ConvexRoot(const FactoredForm& form, const Twins& twins, Team& team)
    : form_(&form), team_(&team) {
  const std::vector<double> zeros(form.n_columns(), 0.0);
  const auto& [a, b] = form.products().front();
  const Diagonals of_twins{twin_diagonal(a, twins.of_row), twin_diagonal(b, twins.of_column)};
  untried_.push_back(best_diagonals_ = {zeros, zeros});
  if (of_twins.of_rows != zeros || of_twins.of_columns != zeros) untried_.push_back(of_twins);
}

double ConvexRoot::price() const {
  return convex_ ? 0.0 : ConvexBound::first_work(*form_, kStepsPerRound);
}

double ConvexRoot::advance(double rival, double cost) {
  if (!convex_) {
    convex_ = std::make_unique<ConvexBound>(*form_, untried_.back(), kStepsPerRound, *team_);
    last_ = -kInfinity;
  }
  Pacer pacer(team_->deadline());
  const double value = convex_->solve(Remainder(*form_), pacer);
  const double work = convex_->work();
  if (value > best_) {
    best_ = value;
    best_diagonals_ = untried_.back();
  }
  const double gain = value - last_;
  last_ = value;
  const bool may_lead = value + kReach * gain > std::max(rival, best_);
  if (!(may_lead && value < cost && gain > kLeastGain * (cost - value))) {
    convex_.reset();
    untried_.pop_back();
  }
  return work;
}

}  // namespace dualmatch::matrix
