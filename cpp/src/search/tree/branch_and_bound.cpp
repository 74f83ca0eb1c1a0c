#include "search/tree/branch_and_bound.hpp"

#include <algorithm>
#include <utility>

namespace dualmatch {
namespace {

// A shift is long enough to hide the threads' meeting, once the tree has shown that it is not tiny.
constexpr double kFirstEffort = 3e5;
constexpr double kLongestEffort = 1e7;
constexpr std::size_t kBranchesForShift = 8;

double bytes_of(const Branch& branch) {
  return static_cast<double>(sizeof(Branch) + branch.choices.size() + branch.start->bytes() +
                             (sizeof(void*) * branch.mirrors.size()));
}

}  // namespace

BranchAndBound::BranchAndBound(const Problem& problem, Branch root, const SearchSettings& settings,
                               Deadline& deadline)
    : problem_(&problem),
      settings_(settings),
      deadline_(&deadline),
      root_weight_(root.start->pace.weight),
      effort_(kFirstEffort) {
  add(std::move(root));
}

void BranchAndBound::add(Branch branch) {
  bytes_ += bytes_of(branch);
  const double bound = branch.bound;
  open_.emplace(bound, std::move(branch));
}

Branch BranchAndBound::remove_best() {
  Branch branch = std::move(open_.extract(open_.begin()).mapped());
  bytes_ -= bytes_of(branch);
  return branch;
}

double BranchAndBound::step(double slack, Incumbent& incumbent, Team& team) {
  while (workers_.size() < static_cast<std::size_t>(team.size())) {
    workers_.emplace_back(*problem_, settings_, root_weight_);
  }
  // A thread may run out of branches: the others must then come back soon to share theirs.
  const bool is_short = workers_.size() > 1 && open_.size() < 2 * workers_.size();
  const double effort = is_short ? kFirstEffort : effort_;
  effort_ = std::min(1.2 * effort_, kLongestEffort);

  std::vector<Shift> shifts = deal(incumbent);
  const double before = total_work();
  std::vector<std::size_t> busy;
  for (std::size_t k = 0; k < shifts.size(); ++k) {
    if (!workers_[k].is_idle() || !shifts[k].branches.empty()) busy.push_back(k);
  }
  // A lone branch has all the threads for its relaxation.
  if (busy.size() == 1) {
    workers_[busy[0]].work(shifts[busy[0]], slack, effort, team);
  } else {
    team.for_each(busy.size(), [&](std::size_t k) {
      Team alone(1, *deadline_);
      workers_[busy[k]].work(shifts[busy[k]], slack, effort, alone);
    });
  }
  collect(std::move(shifts), incumbent);
  return total_work() - before;
}

std::vector<Shift> BranchAndBound::deal(const Incumbent& incumbent) {
  const bool is_full = bytes_ > settings_.memory;
  dives_.resize(workers_.size());
  std::vector<Shift> shifts;
  shifts.reserve(dives_.size());
  for (std::vector<Branch>& dive : dives_) {
    shifts.push_back({std::exchange(dive, {}), incumbent, kInfinity, is_full});
  }
  // Those with the least at hand are served first.
  for (std::size_t at_hand = 0; at_hand < (is_full ? 1 : kBranchesForShift); ++at_hand) {
    for (std::size_t k = 0; k < shifts.size() && !open_.empty(); ++k) {
      std::vector<Branch>& branches = shifts[k].branches;
      if (branches.size() + (workers_[k].is_idle() ? 0 : 1) == at_hand)
        branches.push_back(remove_best());
    }
  }
  return shifts;
}

void BranchAndBound::collect(std::vector<Shift> shifts, Incumbent& incumbent) {
  for (std::size_t k = 0; k < shifts.size(); ++k) {
    Shift& shift = shifts[k];
    if (shift.incumbent.cost() < incumbent.cost()) incumbent = shift.incumbent;
    closed_bound_ = std::min(closed_bound_, shift.closed_bound);
    if (shift.depth_first) {
      dives_[k] = std::move(shift.branches);
    } else {
      for (Branch& branch : shift.branches) add(std::move(branch));
    }
  }
}

double BranchAndBound::total_work() const {
  double total = 0.0;
  for (const BranchWorker& worker : workers_) total += worker.total_work();
  return total;
}

double BranchAndBound::bound() const {
  double bound = open_.empty() ? closed_bound_ : std::min(closed_bound_, open_.begin()->first);
  for (const BranchWorker& worker : workers_) bound = std::min(bound, worker.bound());
  for (const std::vector<Branch>& dive : dives_) {
    for (const Branch& branch : dive) bound = std::min(bound, branch.bound);
  }
  return bound;
}

bool BranchAndBound::is_exhausted() const {
  return open_.empty() &&
         std::all_of(workers_.begin(), workers_.end(), [](const auto& e) { return e.is_idle(); }) &&
         std::all_of(dives_.begin(), dives_.end(), [](const auto& dive) { return dive.empty(); });
}

}  // namespace dualmatch
