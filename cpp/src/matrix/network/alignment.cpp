#include "matrix/network/alignment.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "matrix/network/annealing.hpp"
#include "matrix/network/fusion.hpp"
#include "matrix/network/isomorphism.hpp"
#include "matrix/network/regions.hpp"
#include "matrix/network/sparse_softassign.hpp"

namespace dualmatch::matrix {
namespace {

constexpr Index kFewestRows = 64;
constexpr SparseSoftassign::Plan kFirstPlan{8, 0.2F, 0.2F, 0.2F};
constexpr double kWorkBetweenOffers = 1e8;
constexpr std::size_t kRecentChildren = 2;  // that are fused with the best

constexpr double kHeat = 0.22;
constexpr double kFirstSweeps = 80;
constexpr double kSweepsOfChild = 50;
constexpr double kSweepsOfDescent = 5;
constexpr double kWorkOfSweep = 70;  // for each row

// A large graph gets fewer sweeps.
double annealing_work(double n_sweeps, double n_rows) {
  return kWorkOfSweep * n_sweeps * std::min(n_rows, 20'000 + n_rows / 16);
}

// The sums of the magnitudes of the negative entries, and of the positive ones.
std::array<double, 2> sums_by_sign(const SparseRows<double>& matrix) {
  std::array<double, 2> sums{};
  for (const double value : matrix.value) sums[value > 0.0 ? 1 : 0] += std::abs(value);
  return sums;
}

}  // namespace

bool suits_alignment(const FactoredForm& form) {
  if (form.products().empty() || form.layout().rows().n_open() < kFewestRows || !form.is_sparse()) {
    return false;
  }
  const auto [a_below, a_above] = sums_by_sign(form.products().front().a);
  const auto [b_below, b_above] = sums_by_sign(form.products().front().b);
  return 4 * (a_below * b_above + a_above * b_below) > a_below * b_below + a_above * b_above;
}

Alignment::Alignment(const Network& network, Member start, Offer offer, std::uint64_t seed,
                     Team& team)
    : network_(&network),
      team_(&team),
      offer_(std::move(offer)),
      random_(seed),
      best_(std::move(start)) {}

void Alignment::adopt(const Member& member) {
  if (member.cost < best_.cost) best_ = member;
}

void Alignment::advance() {
  if (n_rounds_ == 0) {
    align_first();
  } else if (n_rounds_ == 1) {
    anneal_first();
  } else {
    breed_and_fuse();
  }
  ++n_rounds_;
}

// A tie is taken too, so that the search drifts. Says whether it is to go on.
bool Alignment::note(Permutation permutation) {
  const double cost = network_->form().cost(permutation, team_->deadline());
  work_ += network_->form().cost_work();
  if (cost > best_.cost) return true;
  const bool is_better = cost < best_.cost;
  best_ = {std::move(permutation), cost};
  return !is_better || offer_(best_.permutation);
}

void Alignment::align_first() {
  auto isomorphism = find_isomorphism(*network_, random_, team_->deadline());
  if (isomorphism && !note(std::move(*isomorphism))) return;
  likeness_.emplace(*network_, random_, *team_);
  SparseSoftassign soft(*likeness_, Permutation(network_->n_places(), -1), kFirstPlan, random_,
                        *team_);
  for (double offered = 0.0; !soft.is_done();) {
    soft.step();
    if (soft.is_done() || soft.work() < offered + kWorkBetweenOffers) continue;
    offered = soft.work();
    if (!note(soft.round(best_.permutation))) return;
  }
  work_ += soft.work() / team_->size();
  prices_ = {0.0, 3 * work_, 2 * work_};
  recent_.push_back(soft.round(best_.permutation));
  note(recent_.back());
}

void Alignment::anneal_first() {
  const Annealing plan{kHeat, annealing_work(kFirstSweeps, network_->form().n_rows()), {}};
  recent_.back() = anneal(*network_, recent_.back(), plan, random_, team_->deadline());
  work_ += plan.work;
  note(recent_.back());
}

void Alignment::breed_and_fuse() {
  const std::uint64_t seed = random_.next();
  const auto way =
      static_cast<Way>(std::min_element(prices_.begin(), prices_.end()) - prices_.begin());
  const double cost = best_.cost;
  const double before = work_;
  std::vector<Child> children(team_->size());
  team_->for_each(children.size(), [&](std::size_t k) {
    Random random(Random(seed + k).next());
    Team alone(1, team_->deadline());
    children[k] = breed(way, random, alone);
  });
  double work = 0.0;
  for (Child& child : children) {
    work += child.work / team_->size();
    recent_.push_back(std::move(child.permutation));
  }
  while (recent_.size() > std::max(kRecentChildren, children.size())) recent_.pop_front();
  work_ += work;
  fuse_recent(work);
  prices_[way] = (best_.cost < cost ? 0.5 : 1.0) * prices_[way] + (work_ - before);
}

// The fusion may be cut short, so a child that is better than the best is not left to it.
void Alignment::fuse_recent(double work) {
  const Permutation before = best_.permutation;
  for (auto child = recent_.end() - team_->size(); child != recent_.end(); ++child) {
    if (!note(*child)) return;
  }
  std::vector<const Permutation*> parents = {&best_.permutation, &before};
  for (const Permutation& permutation : recent_) parents.push_back(&permutation);
  try {
    Fusion fusion = fuse(*network_, parents, work, random_.next(), *team_);
    const Annealing descent{0.0, annealing_work(kSweepsOfDescent, network_->form().n_rows()), {}};
    work_ += fusion.work + descent.work;
    note(anneal(*network_, std::move(fusion.permutation), descent, random_, team_->deadline()));
  } catch (const LimitError&) {  // NOLINT(bugprone-empty-catch): the children need less memory
  }
}

// Children differ in their settings, which gives the fusion more to choose from.
Alignment::Child Alignment::breed(Way way, Random& random, Team& team) const {
  const auto between = [&random](double low, double high) {
    return low * std::pow(high / low, random.uniform());
  };
  if (way == kAnnealing) {
    const Annealing plan{
        between(0.2, 0.45), annealing_work(between(100, 600), network_->form().n_rows()), {}};
    return {anneal(*network_, best_.permutation, plan, random, team.deadline()), plan.work};
  }
  Pacer pacer(team.deadline());
  Permutation pinned = way == kWhole ? Permutation(network_->n_places(), -1)
                                     : unpin_regions(*network_, best_.permutation, random, pacer);
  const SparseSoftassign::Plan plan{static_cast<int>(between(8, way == kWhole ? 30 : 16)),
                                    static_cast<float>(between(0.03, 0.5)),
                                    static_cast<float>(between(0.05, 0.25)),
                                    static_cast<float>(between(0.2, way == kWhole ? 1.5 : 3))};
  SparseSoftassign soft(*likeness_, std::move(pinned), plan, random, team);
  while (!soft.is_done()) soft.step();
  const Annealing annealing{
      kHeat, annealing_work(kSweepsOfChild, static_cast<double>(soft.rows().size())), soft.rows()};
  return {anneal(*network_, soft.round(best_.permutation), annealing, random, team.deadline()),
          soft.work() + annealing.work};
}

}  // namespace dualmatch::matrix
