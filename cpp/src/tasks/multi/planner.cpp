#include "tasks/multi/planner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tasks/multi/exchange.hpp"

namespace dualmatch::multi {

Planner::Planner(const Links& links, Random& random, Deadline& deadline)
    : links_(&links), random_(&random), deadline_(&deadline) {}

double Planner::plan(Move& move, Kind kind, const Partition& solution, Index n_points,
                     Guide guide) {
  Region& region = move.region();
  work_ = 1000.0 + (2.0 * links_->n_points());
  if (n_points < links_->n_points()) {
    const double size = n_points * (0.6 + (0.8 * random_->uniform()));
    work_ += region.grow(solution, static_cast<Index>(size), *random_);
  } else {
    region.cover(solution);
  }
  std::vector<Index> objects = region.objects();
  random_->shuffle(objects);
  switch (kind) {
    case Kind::kRebuild:
    case Kind::kGuided:
      move.reinsert(objects, std::move(guide));
      break;
    case Kind::kRegrow:
      regrow(move, objects);
      break;
    case Kind::kReinsert:
      reinsert(move, std::move(objects));
      break;
    case Kind::kExplore:
    case Kind::kSolve:
      move.rematch_group({objects.front()},
                         kind == Kind::kSolve ? Effort::kSolve : Effort::kExplore);
      break;
    case Kind::kSplit:
      move.rematch_group(like_group(region), Effort::kExplore);
      break;
    case Kind::kExchange:
      exchange(move, solution);
      break;
    case Kind::kDissolve:
      dissolve(move, solution);
      break;
  }
  return work_;
}

void Planner::regrow(Move& move, const std::vector<Index>& objects) {
  // Objects that no chain of pairs leads to stay as they are.
  std::vector<Index> order = like_objects(move.region(), objects.size());
  const std::size_t n_kept = std::min(draw_count(order.size()), order.size() - 1);
  order.erase(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(n_kept));
  move.reinsert(order);
}

void Planner::reinsert(Move& move, std::vector<Index> objects) {
  if (random_->below(2) == 0) {
    objects.resize(draw_count(objects.size()));
  } else {
    objects = like_group(move.region());
    random_->shuffle(objects);
  }
  move.reinsert(objects);
}

// Where no exchange gains, the one that loses least is the likeliest to lead somewhere.
void Planner::exchange(Move& move, const Partition& solution) {
  changed_ = solution;
  Exchanges exchanges(*links_, changed_, *deadline_);
  const double end = exchanges.work() + (2 * links_->size());
  bool has_changed = false;
  while (exchanges.work() < end) {
    has_changed = exchanges.improve(random_->below(links_->n_points()), *random_) || has_changed;
  }
  work_ += exchanges.work();
  if (!has_changed && !exchanges.make_least_loss()) return;
  move.region().cover(changed_);
  move.rematch_all();
}

void Planner::dissolve(Move& move, const Partition& solution) {
  constexpr double kMostClusters = 3.0;  // that have a point of each object
  const double n_points = (0.5 + (kMostClusters * random_->uniform())) * links_->n_objects();
  work_ += move.region().grow(solution, static_cast<Index>(n_points), *random_);
  changed_ = solution;
  for (const Index point : move.region().points()) changed_[point] = point;
  move.region().cover(changed_);
  move.rematch_all();
}

// From two to most of so many objects, and more often few.
std::size_t Planner::draw_count(std::size_t n_objects) {
  constexpr double kMostShare = 0.7;
  const double most = std::max(kMostShare * static_cast<double>(n_objects), 2.0);
  const double count = 2.0 * std::pow((most + 1) / 2, random_->uniform());
  return std::min(static_cast<std::size_t>(count), n_objects);
}

// Up to half of the objects.
std::vector<Index> Planner::like_group(const Region& region) {
  const std::size_t most = std::max<std::size_t>(region.objects().size() / 2, 2);
  return like_objects(region, 2 + random_->below(most - 1));
}

// A random object, and then always the one that is matched most cheaply to those before it.
std::vector<Index> Planner::like_objects(const Region& region, std::size_t count) {
  Pacer pacer(*deadline_);
  std::vector<double> cost(links_->n_objects(), 0.0);
  std::vector<char> is_reached(links_->n_objects(), 0);
  std::vector<char> is_chosen(links_->n_objects(), 0);
  std::vector<Index> frontier = {region.objects()[random_->below(region.objects().size())]};
  is_reached[frontier[0]] = 1;
  std::vector<Index> group;
  while (group.size() < count && !frontier.empty()) {
    const double before = work_;
    const auto next = std::min_element(frontier.begin(), frontier.end(),
                                       [&](Index g, Index h) { return cost[g] < cost[h]; });
    group.push_back(*next);
    is_chosen[*next] = 1;
    frontier.erase(next);
    for (const Neighbour& pair : links_->neighbours(group.back())) {
      if (is_chosen[pair.object] != 0 || region.points_of(pair.object).empty()) continue;
      if (std::exchange(is_reached[pair.object], 1) == 0) frontier.push_back(pair.object);
      cost[pair.object] += cost_between(region, group.back(), pair);
    }
    work_ += static_cast<double>(frontier.size());
    pacer.advance(static_cast<std::size_t>(work_ - before));
  }
  return group;
}

// Without the triple terms.
double Planner::cost_between(const Region& region, Index object, const Neighbour& pair) {
  const Partition& solution = region.solution();
  double cost = 0.0;
  std::size_t visited = 0;
  for (const Index point : region.points_of(object)) {
    pair.for_each_link(point, [&](Index a, Index other) {
      ++visited;
      if (solution[other] != solution[point]) return;
      cost += (links_->cost(*pair.problem, a) + links_->cost(pair, a, solution)) / 2;
      visited += pair.problem->partners(a).size();
    });
  }
  work_ += static_cast<double>(2 * visited);
  return cost;
}

}  // namespace dualmatch::multi
