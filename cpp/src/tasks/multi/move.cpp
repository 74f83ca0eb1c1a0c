#include "tasks/multi/move.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace dualmatch::multi {

Move::Move(const Links& links, Random& random, Deadline& deadline)
    : links_(&links),
      random_(&random),
      deadline_(&deadline),
      region_(links),
      cut_(links, deadline),
      rank_(links.n_objects(), -1),
      is_awake_(links.n_objects(), 0) {}

void Move::reinsert(const std::vector<Index>& objects, Guide guide) {
  guide_ = std::move(guide);
  order_ = objects;
  first_absent_ = n_absent_ = 0;
  for (const Index object : order_) {
    rank_[object] = n_absent_++;
    for (const Index point : region_.points_of(object)) region_.take_out(point);
  }
  region_.split_unlinked();
  reached_.clear();
  is_reached_.assign(order_.size(), 0);
  for (const Index object : order_) {
    const auto is_present = [this](const Neighbour& pair) {
      return rank_[pair.object] < 0 && !region_.points_of(pair.object).empty();
    };
    const std::vector<Neighbour>& pairs = links_->neighbours(object);
    if (std::none_of(pairs.begin(), pairs.end(), is_present)) continue;
    is_reached_[rank_[object]] = 1;
    reached_.push_back(rank_[object]);  // ascending, and so a heap
  }
}

void Move::rematch_group(std::vector<Index> group, Effort effort) {
  group_ = std::move(group);
  effort_ = effort;
}

void Move::displace(Index object) { displaced_ = object; }

void Move::rematch_all() {
  std::vector<Index> objects = region_.objects();
  random_->shuffle(objects);
  for (const Index object : objects) wake(object);
}

double Move::step() {
  const double before = work();
  if (is_inserting()) {
    const Index object = next_absent();
    for (const Index point : region_.points_of(object)) region_.put_alone(point);
    improve({object}, Effort::kExplore, guide_.get());
    wake_around(object);
    if (guide_) wake(object);
  } else if (displaced_) {
    const Index object = *std::exchange(displaced_, std::nullopt);
    move_away(object);
    wake_around(object);
  } else if (!group_.empty()) {
    const std::vector<Index> group = std::exchange(group_, {});
    if (improve(group, effort_, nullptr)) {
      for (const Index object : group) wake_around(object);
    }
  } else if (!awake_.empty()) {
    const Index object = awake_.front();
    awake_.pop_front();
    is_awake_[object] = 0;
    if (improve({object}, Effort::kDescend, nullptr)) wake_around(object);
  }
  return work() - before;
}

// Objects that no pair joins yet would form clusters of their own, which one object cannot merge.
Index Move::next_absent() {
  while (rank_[order_[first_absent_]] < 0) ++first_absent_;
  Index object = order_[first_absent_];
  if (!reached_.empty()) {
    std::pop_heap(reached_.begin(), reached_.end(), std::greater<>());
    object = order_[reached_.back()];
    reached_.pop_back();
  }
  rank_[object] = -1;
  --n_absent_;
  for (const Neighbour& pair : links_->neighbours(object)) {
    const Index rank = rank_[pair.object];
    if (rank < 0 || std::exchange(is_reached_[rank], 1) != 0) continue;
    reached_.push_back(rank);
    std::push_heap(reached_.begin(), reached_.end(), std::greater<>());
  }
  return object;
}

bool Move::improve(const std::vector<Index>& group, Effort effort,
                   const std::vector<Matching>* guide) {
  deadline_->check();
  cut_.build(region_, group);
  if (cut_.n_assignments() == 0) return false;
  const bool is_lazy = links_->has_terms() && !links_->has_triples();
  if (effort == Effort::kDescend && is_lazy) {
    if (!descent_.run(cut_)) return false;
    cut_.apply(descent_.matching());
    return true;
  }
  const Rematched better = rematch(guide != nullptr ? cut_.write_out(*guide) : cut_.write_out(),
                                   cut_.matching(), effort, *random_, *deadline_);
  work_ += better.work;
  if (better.has_gained) cut_.apply(better.matching);
  return better.has_gained;
}

void Move::move_away(Index object) {
  cut_.build(region_, {object});
  if (cut_.n_assignments() == 0) return;
  const Rematched other = rematch(cut_.write_out_others(), Matching(cut_.n_nodes(), kNoLabel),
                                  Effort::kSolve, *random_, *deadline_);
  work_ += other.work;
  cut_.apply(other.matching);
  wake(object);
}

void Move::wake(Index object) {
  if (rank_[object] >= 0 || region_.points_of(object).empty()) return;
  if (std::exchange(is_awake_[object], 1) == 0) awake_.push_back(object);
}

void Move::wake_around(Index object) {
  for (const Neighbour& pair : links_->neighbours(object)) wake(pair.object);
}

}  // namespace dualmatch::multi
