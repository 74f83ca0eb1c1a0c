// The search for good permutations: a population whose children are improved by local search.
//
// A child comes from graduated assignment, which finds the structure that two graphs share; from
// crossing two members, which suits problems of layout; or from annealing one, which suits sparse
// graphs with many ties. Each way gets work as it succeeds. When the population stops changing, a
// larger one with longer searches starts afresh.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "matrix/network/network.hpp"
#include "matrix/primal/population.hpp"
#include "matrix/primal/softassign.hpp"
#include "matrix/primal/swaps.hpp"

namespace dualmatch::matrix {

class Memetic {
 public:
  // The form must have products, and `start` a finite cost; `is_hint` says that it is worth
  // refining. It anneals only if it is given the network. The references must outlive this. May
  // throw Expired, as may all else.
  Memetic(const FactoredForm& form, const Twins& twins, const Network* network, Member start,
          bool is_hint, std::uint64_t seed, Team& team);

  // Breeds a child for each thread, or one with all threads where the problem is large. There, the
  // child is improved in the next call, so that it is not lost if time runs out before that.
  void advance();

  // Takes in a permutation from elsewhere.
  void adopt(Member member);

  const Member& best() const { return best_; }

  // The effort so far of one thread, in about nanoseconds: in all, and until the best was found.
  double work() const { return work_; }
  double work_to_best() const { return work_to_best_; }

 private:
  enum Way : std::uint8_t { kSoftassign, kCrossing, kAnnealing };

  using Parents = std::vector<const Member*>;

  // How a way of breeding has done. Old results fade.
  struct Record {
    double successes = 1.0;
    double work = 0.0;
  };

  struct Child {
    Member member;
    Way way;
    double to_beat;  // its better parent's cost
    double work;
  };

  Way choose_way() const;
  int affordable_steps() const;
  Parents choose_parents(Way way, Random& random) const;
  Softassign plan_softassign(const Parents& parents, Random& random) const;
  Permutation cross(const Parents& parents, Random& random) const;
  void breed_all();
  Child breed(Way way, Random& random, Team& team) const;
  void improve_all();
  void improve(Child& child, SwapSearch& swaps, Random& random, Team& team) const;
  template <class Task>
  void for_each_child(const Task& task);
  void note(const Member& member);
  void take(Child child);
  void start_epoch();

  FloatForm form_;
  Team* team_;
  Random random_;
  const Network* network_;
  bool has_hint_;
  bool is_warm_ = false;  // whether graduated assignment has had a run of full length
  std::vector<SwapSearch> swaps_;
  std::vector<Child> children_;  // not yet improved
  Population population_;
  Member best_;
  std::array<Record, 3> records_{};
  int epoch_ = 0;
  std::size_t n_children_ = 0;  // in this epoch
  std::size_t n_failures_ = 0;  // since the population last changed
  double work_ = 0.0;
  double work_to_best_ = 0.0;
};

}  // namespace dualmatch::matrix
