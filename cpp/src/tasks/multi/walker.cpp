#include "tasks/multi/walker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tasks/multi/fusion.hpp"

namespace dualmatch::multi {

Walker::Walker(const Links& links, Partition start, Index n_started, std::uint64_t seed,
               Deadline& deadline)
    : links_(&links),
      deadline_(&deadline),
      random_(seed),
      solution_(std::move(start)),
      move_(links, random_, deadline) {
  list_arms();
  move_.region().cover(solution_);
  std::vector<Index> objects = move_.region().objects();
  objects.erase(objects.begin(), std::lower_bound(objects.begin(), objects.end(), n_started));
  random_.shuffle(objects);
  move_.reinsert(objects);
  move_.rematch_all();
}

void Walker::list_arms() {
  const Index all = links_->n_points();
  const auto add = [this](Kind kind, Index n_points, double weight) {
    if (weight > 0.0) arms_.push_back({kind, n_points, weight});
  };
  if (links_->has_terms()) add(Kind::kExplore, all, 1);
  add(Kind::kReinsert, all, 2);
  if (links_->n_objects() > 3) add(Kind::kSplit, all, 1);
  // In clusters that have a point of each object.
  constexpr std::int64_t kLargestRegion = 256;
  for (std::int64_t size = 3;
       size <= kLargestRegion && 3 * size * links_->n_objects() < 2 * std::int64_t{all};
       size *= 4) {
    const auto n_points = static_cast<Index>(size * links_->n_objects());
    add(Kind::kRebuild, n_points, 1);
    add(Kind::kReinsert, n_points, 1);
  }
  add(Kind::kRebuild, all, 1);
  add(Kind::kGuided, all, 0.5);
  if (links_->has_terms()) add(Kind::kSolve, all, 0.5);
}

double Walker::advance(double effort) {
  const double before = work_;
  allowed_ += effort;
  while (work_ < allowed_) {
    if (move_.is_done()) {
      end_move();
      begin_move();
      // What is new goes to the others at once while solutions still differ widely.
      if (!has_settled_) {
        has_settled_ = true;
        allowed_ = work_;
      }
      continue;
    }
    work_ += move_.step();
  }
  return work_ - before;
}

Partition Walker::draft() const {
  Partition partition;
  move_.region().write(partition);
  return partition;
}

void Walker::begin_move() {
  if (leader_) {
    work_ += fuse(*links_, *leader_, solution_, *deadline_).work;
    solution_ = *std::exchange(leader_, std::nullopt);
    work_at_gain_ = work_;
  }
  work_at_move_ = work_;
  work_ += 1000.0 + (2.0 * links_->n_points());
  const double patience = std::max(1000 * links_->size(), 0.5 * (work_at_gain_ - work_at_leap_));
  if (work_ - work_at_gain_ > patience) return leap();
  Arm* next = nullptr;
  for (Arm& arm : arms_) {
    if (arm.kind == Kind::kGuided && !guide_) continue;
    if (next == nullptr || arm.turn < next->turn) next = &arm;
  }
  const double now = next->turn;
  for (Arm& arm : arms_) arm.turn = std::max(arm.turn - now, 0.0);
  arm_ = next;
  plan(*arm_);
}

void Walker::plan(const Arm& arm) {
  Region& region = move_.region();
  if (arm.n_points < links_->n_points()) {
    const double size = arm.n_points * (0.6 + (0.8 * random_.uniform()));
    work_ += region.grow(solution_, static_cast<Index>(size), random_);
  } else {
    region.cover(solution_);
  }
  std::vector<Index> objects = region.objects();
  random_.shuffle(objects);
  switch (arm.kind) {
    case Kind::kRebuild:
      return move_.reinsert(objects);
    case Kind::kGuided:
      return move_.reinsert(objects, std::exchange(guide_, nullptr));
    case Kind::kReinsert:
      return move_.reinsert(some_objects(0.7));
    case Kind::kSplit:
      return move_.rematch_group(like_objects(), Effort::kExplore);
    case Kind::kExplore:
      return move_.rematch_group({objects.front()}, Effort::kExplore);
    case Kind::kSolve:
      return move_.rematch_group({objects.front()}, Effort::kSolve);
  }
}

void Walker::leap() {
  arm_ = nullptr;
  work_at_leap_ = work_;
  move_.region().cover(solution_);
  std::vector<Index> objects = move_.region().objects();
  random_.shuffle(objects);
  move_.reinsert(objects);
}

void Walker::end_move() {
  move_.region().split_unlinked();
  move_.region().write(candidate_);
  if (arm_ == nullptr) {
    solution_.swap(candidate_);
    has_news_ = true;
    work_at_gain_ = work_;
    return;
  }
  const Fused fused = fuse(*links_, solution_, candidate_, *deadline_);
  work_ += fused.work;
  reward(*arm_, fused.gain, work_ - work_at_move_);
  if (fused.gain == 0.0) return;
  has_news_ = true;
  work_at_gain_ = work_;
}

// An arm's share of the work is its weight, and up to several times that as it gains.
void Walker::reward(Arm& arm, double gain, double work) {
  const double memory = 2000 * links_->size();
  const double kept = memory / (memory + work);
  arm.gain += gain;
  arm.work += work;
  double best = 0.0;
  for (Arm& other : arms_) {
    other.gain *= kept;
    other.work *= kept;
    if (other.gain > 0.0) best = std::max(best, other.gain / other.work);
  }
  const double merit = best > 0.0 ? arm.gain / arm.work / best : 0.0;
  arm.turn += work / (arm.weight * (1.0 + (5 * merit)));
}

// From two of the region's objects to that share of them, in a random order.
std::vector<Index> Walker::some_objects(double most_share) {
  std::vector<Index> objects = random_.uniform() < 0.5 ? like_objects() : std::vector<Index>();
  if (objects.size() < 2) {
    objects = move_.region().objects();
    random_.shuffle(objects);
    const double most = std::max(most_share * static_cast<double>(objects.size()), 2.0);
    const auto count = static_cast<std::size_t>(2.0 * std::pow((most + 1) / 2, random_.uniform()));
    objects.resize(std::min(count, objects.size()));
  }
  random_.shuffle(objects);
  return objects;
}

// A group of the region's objects, grown by the one that is matched most cheaply to it.
std::vector<Index> Walker::like_objects() {
  const Region& region = move_.region();
  const std::vector<Index>& objects = region.objects();
  const std::size_t count = 2 + random_.below(std::max<std::size_t>(objects.size() / 2, 2) - 1);
  std::vector<double> cost(links_->n_objects(), 0.0);
  std::vector<char> is_reached(links_->n_objects(), 0);
  std::vector<Index> frontier = {objects[random_.below(objects.size())]};
  is_reached[frontier[0]] = 1;
  std::vector<Index> group;
  while (group.size() < count && !frontier.empty()) {
    const auto next = std::min_element(frontier.begin(), frontier.end(),
                                       [&](Index g, Index h) { return cost[g] < cost[h]; });
    group.push_back(*next);
    frontier.erase(next);
    work_ += static_cast<double>(frontier.size());
    for (const Neighbour& pair : links_->neighbours(group.back())) {
      if (region.points_of(pair.object).empty()) continue;
      if (std::exchange(is_reached[pair.object], 1) == 0) frontier.push_back(pair.object);
      for (const Index point : region.points_of(group.back())) {
        pair.for_each_link(point, [&](Index a, Index other) {
          work_ += 2.0;
          if (solution_[other] != solution_[point]) return;
          cost[pair.object] +=
              (links_->cost(*pair.problem, a) + links_->cost(pair, a, solution_)) / 2;
          work_ += 2.0 * static_cast<double>(pair.problem->partners(a).size());
        });
      }
    }
  }
  return group;
}

}  // namespace dualmatch::multi
