// The clock and the caller's interrupt, as every phase of a solve sees them.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <thread>

#include "dualmatch/types.hpp"

namespace dualmatch {

// Unwinds a phase that has nothing to hand over when time is up. Only Run::execute catches it.
struct Expired {};

// Any thread may ask; the interrupt is polled on the thread that made the deadline.
class Deadline {
 public:
  explicit Deadline(double time_limit = kInfinity, std::function<bool()> interrupted = {});

  double seconds() const;

  // Whether the run must end. It costs one reading of the clock; ask at least every 10 ms.
  bool expired();

  void check() {
    if (expired()) throw Expired{};
  }

  // Ends the run so many seconds from now, unless this is called again before that is noticed.
  void renew_patience(double patience) { patience_end_ = seconds() + patience; }

  bool was_interrupted() const { return was_interrupted_; }
  bool has_lost_patience() const { return has_lost_patience_; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::thread::id owner_ = std::this_thread::get_id();
  double time_limit_;
  std::function<bool()> interrupted_;
  double next_poll_;
  std::atomic<double> patience_end_{kInfinity};
  std::atomic<bool> was_interrupted_{false};
  std::atomic<bool> has_lost_patience_{false};
};

// Checks a deadline from inside a hot loop, once for every so many elements handled.
class Pacer {
 public:
  explicit Pacer(Deadline& deadline) : deadline_(&deadline) {}

  void advance(std::size_t elements) {
    pending_ += elements;
    if (pending_ < kElementsBetweenChecks) return;
    pending_ = 0;
    deadline_->check();
  }

 private:
  static constexpr std::size_t kElementsBetweenChecks = 1 << 16;
  Deadline* deadline_;
  std::size_t pending_ = 0;
};

// Calls visit(begin) to visit(end - 1), and advances the pacer between stretches of them.
template <class Visit>
void for_each_paced(std::size_t begin, std::size_t end, Pacer& pacer, const Visit& visit) {
  constexpr std::size_t kStretch = 1 << 14;
  for (; begin < end; begin += kStretch) {
    const std::size_t stop = end - begin > kStretch ? begin + kStretch : end;
    for (std::size_t k = begin; k < stop; ++k) visit(k);
    pacer.advance(stop - begin);
  }
}

}  // namespace dualmatch
