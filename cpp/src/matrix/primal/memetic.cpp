#include "matrix/primal/memetic.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "matrix/network/annealing.hpp"

namespace dualmatch::matrix {

namespace {

// Past this many cells, a step of tabu search no longer fits the cache.
constexpr double kMostTabuCells = 1e6;
constexpr double kMostCellsAtOnce = 1e5;  // past this, a child takes two calls of advance

// The steps of graduated assignment from the barycentre, and from parents.
constexpr int kFullSteps = 24;
constexpr int kGuidedSteps = 10;
constexpr double kFirstSoftassignWork = 6e7;

std::size_t population_size(int epoch) {
  return static_cast<std::size_t>(std::min(100.0, 8 * std::pow(1.4, epoch)));
}

std::int32_t tabu_length(const FactoredForm& form, int epoch) {
  const double wanted = std::min(500.0, 4 * std::pow(1.5, epoch)) * form.n_rows();
  return static_cast<std::int32_t>(std::min(wanted, 2e8 / form.n_cells()));
}

}  // namespace

Memetic::Memetic(const FactoredForm& form, const Twins& twins, const Network* network, Member start,
                 bool is_hint, std::uint64_t seed, Team& team)
    : form_(form, team.deadline()),
      team_(&team),
      random_(seed),
      network_(network),
      has_hint_(is_hint),
      population_(form, twins),
      best_(std::move(start)) {
  const int n_breeders = form.n_cells() > kMostTabuCells ? 1 : team.size();
  for (int k = 0; k < n_breeders; ++k) swaps_.emplace_back(form_, twins);
  start_epoch();
}

void Memetic::start_epoch() {
  population_.restart(population_size(epoch_));
  n_children_ = n_failures_ = 0;
}

void Memetic::adopt(Member member) {
  note(member);
  population_.admit(std::move(member));
}

void Memetic::note(const Member& member) {
  if (member.cost >= best_.cost) return;
  best_ = member;
  work_to_best_ = work_;
}

void Memetic::advance() {
  const bool breeds = children_.empty();
  if (breeds) breed_all();
  if (breeds && form_.exact().n_cells() > kMostCellsAtOnce) {
    const Permutation& first = children_.front().member.permutation;
    note({first, form_.exact().cost(first, team_->deadline())});
  } else {
    improve_all();
  }
}

// Calls task(k, random, team), and counts the most work that it adds to a child.
template <class Task>
void Memetic::for_each_child(const Task& task) {
  const std::uint64_t seed = random_.next();
  std::vector<double> added(children_.size());
  team_->for_each(children_.size(), [&](std::size_t k) {
    Random random(Random(seed + k).next());
    Team alone(1, team_->deadline());
    const double before = children_[k].work;
    task(k, random, children_.size() == 1 ? *team_ : alone);
    added[k] = children_[k].work - before;
  });
  work_ += *std::max_element(added.begin(), added.end());
}

void Memetic::breed_all() {
  const Way way = choose_way();
  const bool warms = way == kSoftassign && !has_hint_ && affordable_steps() >= kFullSteps;
  children_.resize(swaps_.size());
  for_each_child(
      [&](std::size_t k, Random& random, Team& team) { children_[k] = breed(way, random, team); });
  is_warm_ = is_warm_ || warms;
  has_hint_ = false;
}

void Memetic::improve_all() {
  for_each_child([&](std::size_t k, Random& random, Team& team) {
    improve(children_[k], swaps_[k], random, team);
  });
  for (Child& child : children_) take(std::move(child));
  children_.clear();
  if (n_failures_ > 2 * population_.capacity()) {
    ++epoch_;
    start_epoch();
  }
}

Memetic::Way Memetic::choose_way() const {
  if (has_hint_ || work_ == 0.0) return kSoftassign;
  const auto price = [this](Way way) {
    const bool is_preferred = way == kSoftassign && !is_warm_;
    return records_[way].work / (records_[way].successes * (is_preferred ? 16 : 1));
  };
  Way best = is_warm_ && price(kCrossing) < price(kSoftassign) ? kCrossing : kSoftassign;
  if (network_ != nullptr && price(kAnnealing) < price(best)) best = kAnnealing;
  return best;
}

// Where steps are dear the first runs are short, so that a short solve has their result.
int Memetic::affordable_steps() const {
  const double steps = (kFirstSoftassignWork + 2 * work_) / softassign_step_work(form_.exact());
  return static_cast<int>(std::clamp(steps, 5.0, kFullSteps * std::min(4.0, 1 + epoch_ / 4.0)));
}

// The founders of a population have none. Tabu search cannot found one on a large problem.
Memetic::Parents Memetic::choose_parents(Way way, Random& random) const {
  if (has_hint_) return {&best_};
  const std::size_t size = population_.size();
  const bool can_found = way != kCrossing || form_.n_rows() <= 200;
  if (size == 0 || (can_found && n_children_ < population_.capacity())) return {};
  const std::size_t first = random.below(size);
  return {&population_[first], &population_[(first + 1 + random.below(size - 1)) % size]};
}

Softassign Memetic::plan_softassign(const Parents& parents, Random& random) const {
  Softassign plan{affordable_steps(), 1.0, true, {}};
  for (const Member* parent : parents) plan.guides.push_back(&parent->permutation);
  if (!parents.empty()) plan.n_steps = std::min(plan.n_steps, kGuidedSteps);
  if (is_warm_) {
    plan.sharpness = 0.4 * std::pow(parents.empty() ? 5.0 : 12.0, random.uniform());
    plan.tempered = random.below(2) == 0;
  }
  return plan;
}

Permutation Memetic::cross(const Parents& parents, Random& random) const {
  const Index n_rows = form_.n_rows();
  if (parents.empty()) return population_.mutate(best_.permutation, 2 * n_rows, random);
  const double n_swaps = std::min(n_rows / 2, 50) * std::pow(random.uniform(), 3);
  return population_.mutate(
      population_.cross(parents.front()->permutation, parents.back()->permutation, random),
      static_cast<Index>(n_swaps), random);
}

Memetic::Child Memetic::breed(Way way, Random& random, Team& team) const {
  const Parents parents = choose_parents(way, random);
  const Member& first = parents.empty() ? best_ : *parents.front();
  const double to_beat = parents.empty() ? best_.cost : std::min(first.cost, parents.back()->cost);
  const double step_work = softassign_step_work(form_.exact());
  Child child{{{}, kInfinity}, way, to_beat, 0.0};
  Permutation& permutation = child.member.permutation;
  if (way == kSoftassign) {
    const Softassign plan = plan_softassign(parents, random);
    child.work = (plan.n_steps + 2) * step_work;
    permutation = softassign(form_, plan, random, team);
  } else if (way == kAnnealing) {
    const double heat = 0.12 * std::pow(4.0, random.uniform());
    child.work = step_work * (is_warm_ ? kFullSteps * (1 + std::min(epoch_, 7)) : 1);
    permutation =
        anneal(*network_, first.permutation, {heat, child.work, {}}, random, team.deadline());
  } else {
    permutation = cross(parents, random);
  }
  return child;
}

void Memetic::improve(Child& child, SwapSearch& swaps, Random& random, Team& team) const {
  const FactoredForm& form = form_.exact();
  Permutation& permutation = child.member.permutation;
  if (form.n_cells() > kMostTabuCells || affordable_steps() < kFullSteps) {
    permutation = swaps.descend(std::move(permutation), team);
  } else {
    permutation =
        swaps.tabu_search(std::move(permutation), tabu_length(form, epoch_), random, team);
  }
  child.member.cost = form.cost(permutation, team.deadline());
  child.work += swaps.work() + form.cost_work();
}

void Memetic::take(Child child) {
  const bool beats_parents = child.member.cost < child.to_beat;
  note(child.member);
  const bool is_in = population_.admit(std::move(child.member));
  n_failures_ = is_in ? 0 : n_failures_ + 1;
  ++n_children_;
  for (Record& record : records_) {
    record.successes = 0.98 * record.successes + 0.004;
    record.work *= 0.98;
  }
  records_[child.way].successes += is_in && beats_parents ? 1.0 : 0.0;
  records_[child.way].work += child.work;
}

}  // namespace dualmatch::matrix
