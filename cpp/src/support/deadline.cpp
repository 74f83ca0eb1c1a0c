#include "support/deadline.hpp"

#include <utility>

namespace dualmatch {
namespace {

constexpr double kSecondsBetweenPolls = 0.02;

}  // namespace

Deadline::Deadline(double time_limit, std::function<bool()> interrupted)
    : time_limit_(time_limit),
      interrupted_(std::move(interrupted)),
      next_poll_(kSecondsBetweenPolls) {}

double Deadline::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

bool Deadline::expired() {
  if (was_interrupted_ || has_lost_patience_) return true;
  const double now = seconds();
  if (interrupted_ && std::this_thread::get_id() == owner_ && now >= next_poll_) {
    next_poll_ = now + kSecondsBetweenPolls;
    was_interrupted_ = interrupted_();
  }
  if (was_interrupted_ || now >= time_limit_) return true;
  if (now >= patience_end_) has_lost_patience_ = true;
  return has_lost_patience_;
}

}  // namespace dualmatch
