#include "tasks/multi/search.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>

#include "tasks/multi/fusion.hpp"

namespace dualmatch::multi {

Search::Search(const Links& links, const Clusters& start, int n_threads, std::uint64_t seed,
               Deadline& deadline)
    : links_(&links), deadline_(&deadline), best_(links.partition(start)) {
  constexpr int kMostWalkers = 16;  // each has a number for every link
  Random random(seed);
  for (int k = 0; k < std::min(n_threads, kMostWalkers); ++k) {
    walkers_.push_back(std::make_unique<Walker>(links, best_, static_cast<Index>(start.size()),
                                                random.next(), deadline));
  }
}

bool Search::step(Team& team) {
  // A round is short beside the run so far, but long beside the fusion and scoring after it.
  constexpr double kShareOfRun = 0.1;
  constexpr double kShortest = 1e5;
  constexpr double kLongest = 2e7;
  constexpr double kLongestOfAll = 1e8;
  const double usual =
      std::max(std::clamp(kShareOfRun * work_, kShortest, kLongest), 20 * links_->size());
  // A walker ends its round once it has settled, so unless the problem is large, a run's first
  // iteration has a whole solution.
  const double effort = has_settled_ ? std::min(usual, kLongestOfAll) : kLongestOfAll;
  std::vector<double> work(walkers_.size());
  team.for_each(walkers_.size(), [&](std::size_t k) {
    const double parts = has_settled_ ? static_cast<double>(walkers_.size()) : 1.0;
    work[k] = walkers_[k]->advance(effort / parts);
  });
  work_ += std::accumulate(work.begin(), work.end(), 0.0);
  bool has_gained = false;
  for (const auto& walker : walkers_) {
    if (walker->take_news()) has_gained = take(walker->solution()) || has_gained;
  }
  has_settled_ = std::any_of(walkers_.begin(), walkers_.end(),
                             [](const auto& walker) { return walker->has_settled(); });
  if (has_gained) lead();
  return has_gained;
}

bool Search::adopt(const Clusters& clusters) {
  if (!take(links_->partition(clusters))) return false;
  lead();
  return true;
}

void Search::suggest(std::vector<Matching> matchings) {
  if (matchings.empty()) return;
  const Guide guide = std::make_shared<const std::vector<Matching>>(std::move(matchings));
  for (const auto& walker : walkers_) walker->set_guide(guide);
}

bool Search::take(const Partition& solution) {
  const Fused fused = fuse(*links_, best_, solution, *deadline_);
  work_ += fused.work;
  if (fused.gain > 0.0) {
    work_at_gain_ = work_;
    n_confirmations_ = 0;
    return true;
  }
  Partition copy = solution;
  const Fused reverse = fuse(*links_, copy, best_, *deadline_);
  work_ += reverse.work;
  if (reverse.gain == 0.0) ++n_confirmations_;
  return false;
}

void Search::lead() {
  for (const auto& walker : walkers_) walker->follow(best_);
}

}  // namespace dualmatch::multi
