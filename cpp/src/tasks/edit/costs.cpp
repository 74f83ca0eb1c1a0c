#include "tasks/edit/costs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/cost_step.hpp"
#include "support/disjoint_sets.hpp"
#include "support/sum.hpp"

namespace dualmatch::edit {
namespace {

constexpr double kLargestSum = 0x1p48;  // in whole units, with room for the solvers' fractions
constexpr int kMostPlaces = 9;
// A path that costs the caller's limit is within it, in whatever order either was added up.
constexpr double kTolerance = 1e-13;

// Kinds that can be substituted for nothing share a class.
void find_classes(ItemCosts& costs) {
  if (costs.table.empty()) return;
  const auto n_sources = static_cast<Index>(costs.deletion.size());
  const auto n_targets = static_cast<Index>(costs.insertion.size());
  DisjointSets classes(n_sources + n_targets);
  costs.mismatch = kInfinity;
  for (Index from = 0; from < n_sources; ++from) {
    for (Index to = 0; to < n_targets; ++to) {
      const double cost = costs.substitution(from, to);
      if (cost == 0.0) classes.join(from, n_sources + to);
      if (cost > 0.0) costs.mismatch = std::min(costs.mismatch, cost);
    }
  }
  costs.source_class.resize(n_sources);
  costs.target_class.resize(n_targets);
  for (Index from = 0; from < n_sources; ++from) costs.source_class[from] = classes.find(from);
  for (Index to = 0; to < n_targets; ++to) costs.target_class[to] = classes.find(n_sources + to);
}

}  // namespace

template <class Visit>
void Costs::for_each_list(const Visit& visit) {
  for (ItemCosts* costs : {&nodes_, &edges_}) {
    for (std::vector<double>* list : {&costs->deletion, &costs->insertion, &costs->table})
      visit(Span<double>(list->data(), list->size()));
    visit(Span<double>(&costs->mismatch, 1));
  }
}

Costs::Costs(ItemCosts nodes, ItemCosts edges, std::size_t most_items)
    : nodes_(std::move(nodes)), edges_(std::move(edges)) {
  find_classes(nodes_);
  find_classes(edges_);
  choose_unit(static_cast<double>(most_items));
  replace_bans(static_cast<double>(most_items));
}

bool Costs::has_bans() const {
  for (const auto* list :
       {&nodes_.deletion, &nodes_.insertion, &edges_.deletion, &edges_.insertion}) {
    if (std::find(list->begin(), list->end(), kInfinity) != list->end()) return true;
  }
  return false;
}

void Costs::choose_unit(double most_items) {
  double smallest = kInfinity;
  double largest = 0.0;
  for_each_list([&](Span<double> list) {
    for (const double cost : list) {
      if (cost > 0.0) smallest = std::min(smallest, cost);
      if (cost < kInfinity) largest = std::max(largest, cost);
    }
  });
  if (largest == 0.0) return;
  StepFinder finder(smallest);
  for_each_list([&](Span<double> list) { finder.add({list.data(), list.size()}); });
  const double step = finder.step(largest * most_items, 0.0, 0.0).size;
  // What stands in for a ban is dearer than a whole path.
  const double dearest = has_bans() ? largest * most_items : largest;
  are_whole_ = dearest * most_items < kLargestSum * step;
  const double unit = are_whole_ ? step : std::ldexp(1.0, std::ilogb(largest));
  for_each_list([&](Span<double> list) {
    for (double& cost : list) cost = are_whole_ ? std::round(cost / unit) : cost / unit;
  });
  smallest_ = smallest / unit;
  numerator_ = unit;
  double power = 1.0;
  for (int places = 0; are_whole_ && places <= kMostPlaces; ++places, power *= 10) {
    if (std::round(unit * power) / power != unit) continue;
    numerator_ = std::round(unit * power);
    denominator_ = power;
    break;
  }
}

// The reduction pays for deleting everything and takes back what is kept, which needs finite costs.
void Costs::replace_bans(double most_items) {
  double largest = 1.0;
  for_each_list([&](Span<double> list) {
    for (const double cost : list) largest = std::max(largest, cost < kInfinity ? cost : 0.0);
  });
  for (auto* list : {&nodes_.deletion, &nodes_.insertion, &edges_.deletion, &edges_.insertion}) {
    for (double& cost : *list) {
      if (cost < kInfinity) continue;
      ceiling_ = (largest * most_items) + (are_whole_ ? 0.0 : 1.0);
      cost = ceiling_ + 1.0;
    }
  }
}

double Costs::margin(double magnitude) const {
  return are_whole_ ? 0.0 : (16 * CostStep::kEpsilon * magnitude) + kUnderflowMargin;
}

double Costs::cutoff(double upper_bound) const {
  const double units = upper_bound * denominator_ / numerator_ * (1 + kTolerance);
  return std::min(are_whole_ ? std::floor(units) : units, ceiling_);
}

double Costs::value(double units) const {
  return units > ceiling_ ? kInfinity : units * numerator_ / denominator_;
}

}  // namespace dualmatch::edit
