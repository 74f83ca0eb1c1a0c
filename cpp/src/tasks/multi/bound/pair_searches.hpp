// Exact searches of a list of pairs, a few at a time and in short steps.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "search/exact_search.hpp"

namespace dualmatch::multi_bound {

class PairSearches {
 public:
  struct Job {
    Restriction pair;
    std::optional<Matching> matching;
    std::optional<pair_coupled::WarmStart> start;
  };

  struct Outcome {
    double bound = -kInfinity;
    std::optional<Matching> matching;  // of the whole problem, of which the job has a restriction
    bool is_closed = false;
  };

  // It is called from any thread, once for each job, and gives nothing where there is no matching.
  using MakeJob = std::function<std::optional<Job>(std::size_t job, Team& team)>;

  // A search wants no gain of `slack` or less, and gets `effort` times a work that suits its size.
  PairSearches(std::size_t n_jobs, MakeJob make_job, double slack, double effort,
               std::uint64_t seed);

  // Returns the work done.
  double step(Team& team);
  bool is_done() const { return n_done_ == outcomes_.size(); }
  double work() const { return work_; }

  // Up to date after each step.
  const std::vector<Outcome>& outcomes() const { return outcomes_; }

 private:
  struct Search {
    Search(Job job, std::uint64_t seed, Deadline& deadline);

    Restriction pair;
    ExactSearch exact;
    double work = 0.0;
  };

  // One thread's jobs are every so many.
  struct Lane {
    std::size_t job;
    std::unique_ptr<Search> search;
    std::size_t n_done = 0;
    double work = 0.0;
  };

  bool advance(Lane& lane, Team& team);

  MakeJob make_job_;
  double slack_;
  double effort_;
  std::uint64_t seed_;
  std::vector<Lane> lanes_;
  std::vector<Outcome> outcomes_;
  std::size_t n_done_ = 0;
  double work_ = 0.0;
};

}  // namespace dualmatch::multi_bound
