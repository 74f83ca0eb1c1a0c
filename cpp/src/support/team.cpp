#include "support/team.hpp"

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

void Team::for_each(std::size_t count, const Task& task) {
  if (size_ == 1 || count <= 1) {
    for (std::size_t k = 0; k < count; ++k) task(k);
    return;
  }
  post(main_job_, count, task);
  finish(main_job_);
}

void Team::for_each_beside(std::size_t count, const Task& task,
                           const std::function<void()>& meanwhile) {
  post(side_job_, count, task);
  try {
    meanwhile();
  } catch (...) {
    note_failure(side_job_);
  }
  finish(side_job_);
}

void Team::start_threads() {
  const auto cores = static_cast<int>(std::max(2U, std::thread::hardware_concurrency()));
  try {
    for (int k = 1; k < std::min(size_, cores); ++k) threads_.emplace_back([this] { serve(); });
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): fewer do the same tasks
  }
}

void Team::serve() {
  const auto has_tasks = [this] { return main_job_.unclaimed > 0 || side_job_.unclaimed > 0; };
  for (;;) {
    if (!spin_until(has_tasks)) {
      std::unique_lock lock(mutex_);
      posted_.wait(lock, [&] { return closing_ || has_tasks(); });
      if (closing_) return;
    }
    work(side_job_.unclaimed > 0 ? side_job_ : main_job_);
  }
}

void Team::post(Job& job, std::size_t count, const Task& task) {
  if (threads_.empty()) start_threads();
  {
    const std::scoped_lock lock(mutex_);
    job.task = &task;
    job.count = count;
    job.unfinished = count;
    job.unclaimed = static_cast<std::int64_t>(count);
  }
  posted_.notify_all();
}

void Team::work(Job& job) {
  for (std::int64_t left = job.unclaimed--; left > 0; left = job.unclaimed--) {
    try {
      (*job.task)(job.count - static_cast<std::size_t>(left));
    } catch (...) {
      note_failure(job);
    }
    if (--job.unfinished == 0) {
      const std::scoped_lock lock(mutex_);
      completed_.notify_one();
    }
  }
}

void Team::note_failure(Job& job) {
  const std::scoped_lock lock(mutex_);
  if (!job.failure) job.failure = std::current_exception();
}

void Team::finish(Job& job) {
  work(job);
  wait_for(job);
  if (job.failure) std::rethrow_exception(std::exchange(job.failure, nullptr));
}

void Team::wait_for(Job& job) {
  const auto done = [&job] { return job.unfinished == 0; };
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
  if (from_poll) job.failure = from_poll;
}

}  // namespace dualmatch
