#include "tasks/multi/bound/mixed_pair.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "model/costs.hpp"
#include "search/primal/greedy.hpp"
#include "search/primal/local_search.hpp"

namespace dualmatch::multi_bound {
namespace {

// The members with no share: how many are kept, and how many of those take part in an epoch. One
// does if it is within so many widths, and a weight, of the cheapest; its mobility falls with that
// distance.
constexpr std::size_t kMostIdle = 100;
constexpr std::size_t kMostIdleMovers = 16;
constexpr double kReach = 10.0;
constexpr float kInertia = 5.0F;

// A search is so many walks from members, and from greedy matchings. Their work is in units of
// taking a matching.
constexpr int kNearWalks = 4;
constexpr double kNearWalkWork = 4.0;
constexpr int kGreedyWalks = 20;
constexpr double kGreedyWalkWork = 2.0;
constexpr double kMostNoise = 5.0;  // in typical costs
// The share of the epochs that change no cost and yet have a search.
constexpr double kIdleSearches = 0.2;

}  // namespace

MixedPair::MixedPair(const ReducedPair& pair, const Matching& first, std::uint64_t seed)
    : pair_(&pair), random_(seed) {
  for (Index a = 0; a < pair.problem().n_assignments(); ++a) {
    costs_.push_back(pair.problem().unary(a));
  }
  offer(first);
  members_.front().share = 1.0F;
}

const MixedPair::Member& MixedPair::cheapest() const {
  return *std::min_element(members_.begin(), members_.end(),
                           [](const Member& a, const Member& b) { return a.cost < b.cost; });
}

double MixedPair::shifted_cost(const Member& member) const {
  double shift = 0.0;
  for (const Index a : member.assignments) shift += costs_[a] - pair_->problem().unary(a);
  return member.own_cost + shift;
}

void MixedPair::add(const Matching& matching, double limit) {
  const Problem& problem = pair_->problem();
  work_ += static_cast<double>(members_.size() + (matching.size() * matching.size()));
  const auto is_same = [&](const Member& member) { return member.matching == matching; };
  if (std::any_of(members_.begin(), members_.end(), is_same)) return;
  Member member{matching, {}, score(problem, matching).value(), 0.0};
  if (member.own_cost == kInfinity) return;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (matching[node] != kNoLabel)
      member.assignments.push_back(problem.find(node, matching[node]));
  }
  member.cost = shifted_cost(member);
  if (member.cost < limit) members_.push_back(std::move(member));
}

// The members in use and the cheapest others take part; the dearest are forgotten.
void MixedPair::choose_movers(double weight, double width) {
  std::stable_sort(members_.begin(), members_.end(), [](const Member& a, const Member& b) {
    return std::pair(a.share == 0.0F, a.cost) < std::pair(b.share == 0.0F, b.cost);
  });
  const std::size_t in_use = std::count_if(
      members_.begin(), members_.end(), [](const Member& member) { return member.share > 0.0F; });
  members_.resize(std::min(members_.size(), in_use + kMostIdle));
  const double least = cheapest().cost;
  width_ = (kReach * width) + weight;
  movers_.clear();
  for (std::size_t k = 0; k < std::min(members_.size(), in_use + kMostIdleMovers); ++k) {
    if (k >= in_use && members_[k].cost > least + width_) break;
    Mover& mover = movers_.emplace_back(Mover{k});
    mover.cost =
        static_cast<float>(std::min((members_[k].cost - least) / weight, primal_dual::kFar));
    mover.step = k < in_use ? 1.0F : 1.0F / (1.0F + (kInertia * mover.cost));
    mover.anchor = mover.share = members_[k].share;
  }
}

std::size_t MixedPair::begin_epoch(double weight, double width, Column* columns, Team& /*team*/) {
  constexpr float kLeastMobility = 1e-3F;
  choose_movers(weight, width);
  const Index n_assignments = pair_->problem().n_assignments();
  std::fill_n(columns, n_assignments, Column{});
  float total = 0.0F;
  for (const Mover& mover : movers_) {
    total += mover.step;
    for (const Index a : members_[mover.member].assignments) columns[a].mobility += mover.step;
  }
  assignment_of_slot_.clear();
  majority_.clear();
  std::vector<Index> common;
  for (Index a = 0; a < n_assignments; ++a) {
    Column& column = columns[a];
    if (column.mobility == 0.0F) continue;
    const bool is_common = column.mobility > total / 2;
    column = {static_cast<Index>(majority_.size()),
              std::max(std::min(column.mobility, total - column.mobility), kLeastMobility)};
    assignment_of_slot_.push_back(a);
    majority_.push_back(is_common ? 1.0F : 0.0F);
    if (is_common) common.push_back(a);
  }

  slots_.clear();
  const auto append_difference = [&](const std::vector<Index>& all,
                                     const std::vector<Index>& less) {
    std::set_difference(all.begin(), all.end(), less.begin(), less.end(),
                        std::back_inserter(slots_));
    return static_cast<std::uint32_t>(slots_.size());
  };
  for (Mover& mover : movers_) {
    mover.begin = static_cast<std::uint32_t>(slots_.size());
    mover.middle = append_difference(members_[mover.member].assignments, common);
    mover.end = append_difference(common, members_[mover.member].assignments);
  }
  for (Index& a : slots_) a = columns[a].slot;
  level_ = 0.0F;
  return majority_.size();
}

void MixedPair::add_rows(const Column* columns) {
  for (Mover& mover : movers_) {
    float rows = 1.0F;
    for (std::uint32_t k = mover.begin; k < mover.end; ++k)
      rows += columns[assignment_of_slot_[slots_[k]]].rows;
    mover.step /= rows;
  }
}

// The level at which the movers' max(target - step * level, 0) add up to 1, by Newton's method.
float MixedPair::level_of_simplex() {
  constexpr int kMostRounds = 20;
  float level = level_;
  std::size_t before = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    float targets = -1.0F;
    float steps = 0.0F;
    std::size_t count = 0;
    for (const Mover& mover : movers_) {
      const bool is_in = mover.target > mover.step * level;
      targets += static_cast<float>(is_in) * mover.target;
      steps += static_cast<float>(is_in) * mover.step;
      count += is_in ? 1 : 0;
    }
    if (count > 0 && count == before) break;
    before = count;
    level = count > 0 ? targets / steps : (movers_[0].target - 1.0F) / movers_[0].step;
  }
  return level_ = level;
}

void MixedPair::step(primal_dual::Mix mix, const float* shifts, float* extrapolations,
                     Deadline& /*deadline*/) {
  for (Mover& mover : movers_) {
    float gradient = mover.cost;
    for (std::uint32_t k = mover.begin; k < mover.middle; ++k) gradient += shifts[slots_[k]];
    for (std::uint32_t k = mover.middle; k < mover.end; ++k) gradient -= shifts[slots_[k]];
    mover.target = mover.share - (mover.step * gradient);
  }
  const float level = level_of_simplex();
  std::copy(majority_.begin(), majority_.end(), extrapolations);
  for (Mover& mover : movers_) {
    const float moved = std::clamp(mover.target - (mover.step * level), 0.0F, 1.0F);
    const float ahead = (2 * moved) - mover.share;
    mover.share = (mix.step * moved) - (mix.old * mover.share) + (mix.anchor * mover.anchor);
    if (ahead == 0.0F) continue;
    for (std::uint32_t k = mover.begin; k < mover.middle; ++k) extrapolations[slots_[k]] += ahead;
    for (std::uint32_t k = mover.middle; k < mover.end; ++k) extrapolations[slots_[k]] -= ahead;
  }
}

pair_coupled::Movement MixedPair::end_epoch(std::vector<double> state_costs, int length,
                                            Team& team) {
  double primal = 0.0;
  for (const Mover& mover : movers_) {
    members_[mover.member].share = mover.share;
    primal += (mover.share - mover.anchor) * (mover.share - mover.anchor) / mover.step;
  }
  work_ += length * static_cast<double>(size() + (4 * movers_.size()));
  set_costs(std::move(state_costs), team);
  return {std::sqrt(primal), 0.0, 0.0};
}

void MixedPair::set_costs(std::vector<double> state_costs, Team& team) {
  if (state_costs == costs_ && random_.uniform() > kIdleSearches) return;
  costs_ = std::move(state_costs);
  for (Member& member : members_) member.cost = shifted_cost(member);
  search(team.deadline());
}

// Walks from members in use, and from greedy matchings.
void MixedPair::search(Deadline& deadline) {
  const Restriction shifted = pair_->with_costs(costs_);
  const Problem& problem = shifted.problem();
  LocalSearch local(problem, pair_->survey(), deadline);
  const Greedy greedy(problem);
  const double pass =
      problem.n_assignments() + (2.0 * static_cast<double>(problem.n_pairs()) * problem.n_nodes() /
                                 std::max(problem.n_assignments(), 1));
  const auto walk_from = [&](const Matching& start, double effort) {
    add(local.explore(start, effort * pass, random_), cheapest().cost + width_);
  };
  walk_from(Matching(cheapest().matching), 0);
  const std::size_t n_near = std::max<std::size_t>(movers_.size(), 1);
  for (int k = 0; k < kNearWalks; ++k) {
    walk_from(Matching(members_[random_.below(n_near)].matching), kNearWalkWork);
  }
  for (int k = 0; k < kGreedyWalks; ++k) {
    const double noise = kMostNoise * pair_->survey().typical * random_.uniform();
    walk_from(greedy.draw(local.triples(), noise, random_, deadline), kGreedyWalkWork);
    work_ += pass;
  }
  work_ += local.work() + static_cast<double>(problem.n_pairs() + problem.triples().size());
}

void MixedPair::write_x(float* x) const {
  std::fill_n(x, pair_->problem().n_assignments(), 0.0F);
  for (const Member& member : members_) {
    if (member.share == 0.0F) continue;
    for (const Index a : member.assignments) x[a] += member.share;
  }
}

}  // namespace dualmatch::multi_bound
