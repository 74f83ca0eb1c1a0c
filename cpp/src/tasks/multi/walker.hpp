// One thread's search: it builds a solution, and then tries move after move on it. What a move
// leaves is fused with the solution, so it keeps the parts that gain. Each kind of move gets work
// as it has lately gained. When none gains any more, the walker leaps to another solution; before
// it leaves the best one, it displaces each object once.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "tasks/multi/planner.hpp"

namespace dualmatch::multi {

class Walker {
 public:
  // The objects from `n_started` on are yet to be inserted into the start. The links and the
  // deadline must outlive this.
  Walker(const Links& links, Partition start, Index n_started, std::uint64_t seed,
         Deadline& deadline);
  ~Walker() = default;
  Walker(const Walker&) = delete;
  Walker& operator=(const Walker&) = delete;
  Walker(Walker&&) = delete;
  Walker& operator=(Walker&&) = delete;

  // Does about so much work, and returns how much. Only draft() may follow an Expired.
  double advance(double effort);

  // Each takes effect when the present move has ended.
  void follow(const Partition& better) { leader_ = better; }
  void set_guide(Guide guide) { guide_ = std::move(guide); }

  const Partition& solution() const { return solution_; }

  // Whether the solution has changed since the last call.
  bool take_news() { return std::exchange(has_news_, false); }

  // The solution with the present move, as far as that has come.
  Partition draft() const;

  // Whether the first solution is built, and no object alone can improve it.
  bool has_settled() const { return has_settled_; }

 private:
  // A kind of move on regions of one size.
  struct Arm {
    Kind kind;
    Index n_points;
    double weight;
    double gain = 0.0;  // lately
    double work = 0.0;  // likewise
    double turn = 0.0;  // the arm with the lowest goes next
  };

  void list_arms();
  void begin_move();
  Arm& next_arm();
  void end_move();
  void reward(Arm& arm, double gain, double work);

  const Links* links_;
  Deadline* deadline_;
  Random random_;
  Partition solution_;
  Partition candidate_;
  std::optional<Partition> leader_;
  Guide guide_;
  Planner planner_;
  Move move_;
  std::vector<Arm> arms_;
  Arm* arm_ = nullptr;       // of the present move, if it has one
  bool is_leaping_ = true;   // its outcome then replaces the solution
  Index n_to_displace_ = 0;  // before the next leap
  bool has_news_ = false;
  bool has_settled_ = false;
  double work_ = 0.0;
  double allowed_ = 0.0;  // work
  double work_at_move_ = 0.0;
  double work_at_gain_ = 0.0;
  double work_at_leap_ = 0.0;
};

}  // namespace dualmatch::multi
