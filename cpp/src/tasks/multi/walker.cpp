#include "tasks/multi/walker.hpp"

#include <algorithm>
#include <utility>

#include "tasks/multi/fusion.hpp"

namespace dualmatch::multi {
namespace {

// In work for each point, link and term.
constexpr double kPatience = 400.0;  // without a gain, before a leap
constexpr double kMemory = 200.0;    // of the arms' gains

// A larger object has hardly a good matching that shares nothing with its best.
constexpr Index kMostDisplaced = 100;  // points

}  // namespace

Walker::Walker(const Links& links, Partition start, Index n_started, std::uint64_t seed,
               Deadline& deadline)
    : links_(&links),
      deadline_(&deadline),
      random_(seed),
      solution_(std::move(start)),
      planner_(links, random_, deadline),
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
  arms_ = {{Kind::kRegrow, all, 2.0},
           {Kind::kReinsert, all, 1.0},
           {Kind::kExchange, all, 2.0},
           {Kind::kDissolve, all, 0.7},
           {Kind::kGuided, all, 0.5}};
  if (links_->n_objects() > 3) arms_.push_back({Kind::kSplit, all, 0.7});
  if (links_->has_terms()) {
    arms_.push_back({Kind::kExplore, all, 0.7});
    arms_.push_back({Kind::kSolve, all, 0.4});
  }
  // In clusters that have a point of each object. A region pays only if it is a small part.
  for (const std::int64_t n_clusters : {8, 32, 128}) {
    const std::int64_t n_points = n_clusters * links_->n_objects();
    if (4 * n_points > all) break;
    for (const Kind kind : {Kind::kRebuild, Kind::kReinsert}) {
      arms_.push_back({kind, static_cast<Index>(n_points), 1.0});
    }
  }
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
    const bool are_small = links_->n_points() / links_->n_objects() <= kMostDisplaced;
    n_to_displace_ = links_->has_terms() && are_small ? links_->n_objects() : 0;
  }
  work_at_move_ = work_;
  if (work_ - work_at_gain_ >
      std::max(kPatience * links_->size(), (work_at_gain_ - work_at_leap_) / 2)) {
    arm_ = nullptr;
    is_leaping_ = n_to_displace_ == 0;
    if (is_leaping_) {
      work_at_leap_ = work_;
      work_ += planner_.plan(move_, Kind::kRebuild, solution_, links_->n_points());
    } else {
      move_.region().cover(solution_);
      move_.displace(--n_to_displace_);
      work_ += links_->n_points();
    }
    return;
  }
  arm_ = &next_arm();
  Guide guide = arm_->kind == Kind::kGuided ? std::exchange(guide_, nullptr) : nullptr;
  work_ += planner_.plan(move_, arm_->kind, solution_, arm_->n_points, std::move(guide));
}

Walker::Arm& Walker::next_arm() {
  Arm* next = &arms_.front();
  for (Arm& arm : arms_) {
    if (arm.turn < next->turn && (arm.kind != Kind::kGuided || guide_)) next = &arm;
  }
  const double now = next->turn;
  for (Arm& arm : arms_) arm.turn = std::max(arm.turn - now, 0.0);
  return *next;
}

void Walker::end_move() {
  move_.region().split_unlinked();
  move_.region().write(candidate_);
  if (std::exchange(is_leaping_, false)) {
    solution_.swap(candidate_);
    has_news_ = true;
    work_at_gain_ = work_;
    return;
  }
  const Fused fused = fuse(*links_, solution_, candidate_, *deadline_);
  work_ += fused.work;
  if (arm_ != nullptr) reward(*arm_, fused.gain, work_ - work_at_move_);
  if (fused.gain == 0.0) return;
  has_news_ = true;
  work_at_gain_ = work_;
}

// An arm's share of the work is its weight, and up to several times that as it gains.
void Walker::reward(Arm& arm, double gain, double work) {
  constexpr double kBoost = 5.0;
  const double memory = kMemory * links_->size();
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
  arm.turn += work / (arm.weight * (1.0 + (kBoost * merit)));
}

}  // namespace dualmatch::multi
