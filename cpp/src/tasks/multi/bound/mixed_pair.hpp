// A pair as the mixtures of a pool of its matchings (Dantzig and Wolfe).
//
// A mixture pays what its matchings do, so no gap of the pair's own relaxation is left. After each
// epoch local search adds the matchings that the new costs make cheap. It may miss some, so only an
// exact search under those costs gives a bound.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "support/random.hpp"
#include "tasks/multi/bound/pair_model.hpp"
#include "tasks/multi/bound/reduced_pair.hpp"

namespace dualmatch::multi_bound {

class MixedPair final : public PairModel {
 public:
  // The first matching must break no rule. The pair must outlive this.
  MixedPair(const ReducedPair& pair, const Matching& first, std::uint64_t seed);

  // Adds a matching, unless it is known or breaks a rule.
  void offer(const Matching& matching) { add(matching, kInfinity); }

  std::size_t begin_epoch(double weight, double width, Column* columns, Team& team) override;
  void add_rows(const Column* columns) override;
  void step(primal_dual::Mix mix, const float* shifts, float* extrapolations,
            Deadline& deadline) override;
  pair_coupled::Movement end_epoch(std::vector<double> state_costs, int length,
                                   Team& team) override;
  void set_costs(std::vector<double> state_costs, Team& team) override;

  void write_x(float* x) const override;
  double bound() const override { return -kInfinity; }
  double estimate() const override { return cheapest().cost; }
  Matching matching() const override { return cheapest().matching; }
  std::size_t size() const override { return slots_.size(); }
  double work() const override { return work_; }

 private:
  struct Member {
    Matching matching;
    std::vector<Index> assignments;
    double own_cost;  // without the cuts' multipliers
    double cost;
    float share = 0.0F;
  };

  // A member in an epoch. Its slots are where it differs from the majority: first those that it
  // has, then those that it lacks. Shares add up to 1, so the rest is the same for all.
  struct Mover {
    std::size_t member;
    std::uint32_t begin = 0;
    std::uint32_t middle = 0;
    std::uint32_t end = 0;
    float cost = 0.0F;
    float step = 0.0F;
    float anchor = 0.0F;
    float share = 0.0F;
    float target = 0.0F;
  };

  const Member& cheapest() const;
  double shifted_cost(const Member& member) const;
  void add(const Matching& matching, double limit);
  void choose_movers(double weight, double width);
  float level_of_simplex();
  void search(Deadline& deadline);

  const ReducedPair* pair_;
  Random random_;
  std::vector<Member> members_;
  std::vector<double> costs_;  // of the assignments, at least
  double width_ = 0.0;
  double work_ = 0.0;

  std::vector<Mover> movers_;
  std::vector<Index> slots_;
  std::vector<Index> assignment_of_slot_;
  std::vector<float> majority_;  // for each slot, 0 or 1
  float level_ = 0.0F;
};

}  // namespace dualmatch::multi_bound
