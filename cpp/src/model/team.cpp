#include "model/team.hpp"

#include <algorithm>
#include <chrono>
#include <system_error>
#include <utility>

namespace dualmatch {
namespace {

// Waking a sleeping thread takes longer than many tasks do, so a thread waits actively at first.
template <class Condition>
bool spin_until(const Condition& condition) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace

Team::~Team() {
  {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
  }
  posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Team::for_each(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (size_ == 1 || count <= 1) {
    for (std::size_t k = 0; k < count; ++k) task(k);
    return;
  }
  if (threads_.empty()) start_threads();
  {
    const std::scoped_lock lock(mutex_);
    task_ = &task;
    count_ = count;
    unfinished_ = count;
    unclaimed_ = static_cast<std::int64_t>(count);
  }
  posted_.notify_all();
  work();
  wait_for_tasks();
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Team::start_threads() {
  const auto cores = static_cast<int>(std::max(2U, std::thread::hardware_concurrency()));
  try {
    for (int k = 1; k < std::min(size_, cores); ++k) threads_.emplace_back([this] { serve(); });
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): fewer do the same tasks
  }
}

void Team::serve() {
  const auto has_tasks = [this] { return unclaimed_ > 0; };
  for (;;) {
    if (!spin_until(has_tasks)) {
      std::unique_lock lock(mutex_);
      posted_.wait(lock, [&] { return closing_ || has_tasks(); });
      if (closing_) return;
    }
    work();
  }
}

void Team::work() {
  for (std::int64_t left = unclaimed_--; left > 0; left = unclaimed_--) {
    try {
      (*task_)(count_ - static_cast<std::size_t>(left));
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
    }
    if (--unfinished_ == 0) {
      const std::scoped_lock lock(mutex_);
      completed_.notify_one();
    }
  }
}

void Team::wait_for_tasks() {
  const auto done = [this] { return unfinished_ == 0; };
  if (spin_until(done)) return;
  std::exception_ptr from_poll;
  std::unique_lock lock(mutex_);
  while (!completed_.wait_for(lock, std::chrono::milliseconds(10), done)) {
    lock.unlock();
    try {
      if (!from_poll) deadline_->expired();  // only this thread polls the caller's interrupt
    } catch (...) {
      from_poll = std::current_exception();
    }
    lock.lock();
  }
  if (from_poll) failure_ = from_poll;
}

}  // namespace dualmatch
