#include "search/tree.hpp"

#include <algorithm>
#include <utility>

namespace dualmatch {
namespace {

// A shift is long enough to hide the threads' meeting, once the tree has shown that it is not tiny.
constexpr double kFirstEffort = 3e5;
constexpr double kLongestEffort = 1e7;
constexpr std::size_t kBranchesForShift = 4;

double bytes_of(const Branch& branch) {
  return static_cast<double>(sizeof(Branch) + branch.choices.size() + branch.start->bytes());
}

}  // namespace

Tree::Tree(const Problem& problem, Branch root, const CostScale& scale, double memory,
           Deadline& deadline)
    : problem_(&problem),
      scale_(scale),
      memory_(memory),
      deadline_(&deadline),
      root_weight_(root.start->pace.weight),
      effort_(kFirstEffort) {
  add(std::move(root));
}

void Tree::add(Branch branch) {
  bytes_ += bytes_of(branch);
  const double bound = branch.bound;
  open_.emplace(bound, std::move(branch));
}

Branch Tree::remove_best() {
  Branch branch = std::move(open_.extract(open_.begin()).mapped());
  bytes_ -= bytes_of(branch);
  return branch;
}

double Tree::step(double slack, Incumbent& incumbent, Team& team) {
  while (explorers_.size() < static_cast<std::size_t>(team.size())) {
    explorers_.emplace_back(*problem_, scale_, root_weight_, *deadline_);
  }
  const bool is_full = bytes_ > memory_;
  // A thread may run out of branches: the others must then come back soon to share theirs.
  const bool is_short = explorers_.size() > 1 && open_.size() < 2 * explorers_.size();
  const double effort = is_short ? std::min(effort_, kFirstEffort) : effort_;
  dives_.resize(explorers_.size());
  std::vector<Shift> shifts;
  for (std::vector<Branch>& dive : dives_) {
    shifts.push_back({std::move(dive), incumbent, kInfinity, is_full});
    dive.clear();
  }
  for (std::size_t round = 0; round < (is_full ? 1 : kBranchesForShift); ++round) {
    for (const bool idle : {true, false}) {
      for (std::size_t k = 0; k < shifts.size() && !open_.empty(); ++k) {
        if (explorers_[k].is_idle() != idle || (is_full && (!idle || !shifts[k].branches.empty())))
          continue;
        shifts[k].branches.push_back(remove_best());
      }
    }
  }

  double work = 0.0;
  for (const Explorer& explorer : explorers_) work -= explorer.total_work();
  team.for_each(shifts.size(),
                [&](std::size_t k) { explorers_[k].work(shifts[k], slack, effort); });
  for (const Explorer& explorer : explorers_) work += explorer.total_work();
  effort_ = std::min(1.2 * effort_, kLongestEffort);

  for (std::size_t k = 0; k < shifts.size(); ++k) {
    Shift& shift = shifts[k];
    if (shift.incumbent.cost() < incumbent.cost()) incumbent = shift.incumbent;
    closed_bound_ = std::min(closed_bound_, shift.closed_bound);
    if (is_full) {
      dives_[k] = std::move(shift.branches);
    } else {
      for (Branch& branch : shift.branches) add(std::move(branch));
    }
  }
  return work;
}

double Tree::bound() const {
  double bound = open_.empty() ? closed_bound_ : std::min(closed_bound_, open_.begin()->first);
  for (const Explorer& explorer : explorers_) bound = std::min(bound, explorer.bound());
  for (const std::vector<Branch>& dive : dives_) {
    for (const Branch& branch : dive) bound = std::min(bound, branch.bound);
  }
  return bound;
}

bool Tree::is_exhausted() const {
  return open_.empty() &&
         std::all_of(explorers_.begin(), explorers_.end(),
                     [](const auto& e) { return e.is_idle(); }) &&
         std::all_of(dives_.begin(), dives_.end(), [](const auto& dive) { return dive.empty(); });
}

}  // namespace dualmatch
