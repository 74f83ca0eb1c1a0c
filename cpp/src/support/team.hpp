// The threads of one solve.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "support/deadline.hpp"

namespace dualmatch {

// Results stay reproducible as long as each task's outcome depends on its number alone.
class Team {
 public:
  // `size` counts the calling thread. The others start when they are first needed.
  Team(int size, Deadline& deadline) : size_(size), deadline_(&deadline) {}
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  Team(Team&&) = delete;
  Team& operator=(Team&&) = delete;

  int size() const { return size_; }
  Deadline& deadline() const { return *deadline_; }

  using Task = std::function<void(std::size_t)>;

  // Calls task(0) to task(count - 1), in any order and on any thread, and waits for them. If tasks
  // throw, so does this. A task must not use the same team.
  void for_each(std::size_t count, const Task& task);

  // The same, but the calling thread first does `meanwhile`. That may call for_each, and each
  // thread helps with it once it is free.
  void for_each_beside(std::size_t count, const Task& task, const std::function<void()>& meanwhile);

 private:
  struct Job {
    const Task* task = nullptr;
    std::size_t count = 0;
    std::atomic<std::int64_t> unclaimed{0};
    std::atomic<std::size_t> unfinished{0};
    std::exception_ptr failure;
  };

  void start_threads();
  void serve();
  void post(Job& job, std::size_t count, const Task& task);
  void work(Job& job);
  void note_failure(Job& job);
  void finish(Job& job);
  void wait_for(Job& job);

  int size_;
  Deadline* deadline_;
  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable completed_;
  Job main_job_;
  Job side_job_;
  bool closing_ = false;
};

}  // namespace dualmatch
