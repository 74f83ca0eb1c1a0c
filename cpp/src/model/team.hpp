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

#include "model/deadline.hpp"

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

  // Calls task(0) to task(count - 1), in any order and on any thread, and waits for them. If tasks
  // throw, so does this. A task must not call it on the same team.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& task);

 private:
  void start_threads();
  void serve();
  void work();
  void wait_for_tasks();

  int size_;
  Deadline* deadline_;
  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable completed_;
  const std::function<void(std::size_t)>* task_ = nullptr;
  std::size_t count_ = 0;
  std::atomic<std::int64_t> unclaimed_{0};
  std::atomic<std::size_t> unfinished_{0};
  std::exception_ptr failure_;
  bool closing_ = false;
};

}  // namespace dualmatch
