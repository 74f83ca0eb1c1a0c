#include "matrix/network/sparse_softassign.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dualmatch::matrix {
namespace {

// What a link and the distance of the features count for, in the first step and in the last.
constexpr float kFirstSharpness = 1;
constexpr float kLastSharpness = 4;
constexpr float kFirstDistanceWeight = 2;
constexpr float kLastDistanceWeight = 0.5;

constexpr float kMatchedScore = 5;  // beside staying unmatched
constexpr int kBalancings = 2;
constexpr std::size_t kBatches = 8;

constexpr float kSettledMass = 0.99F;
constexpr float kLeastSupport = 2.5;  // in links
constexpr float kLeastSupportedShare = 0.6F;
constexpr double kLeastSpread = 1.05;
constexpr int kMostAddedSteps = 24;

constexpr double kWorkOfRow = 1200;
constexpr double kWorkOfEntry = 5;
constexpr double kWorkOfBalancing = 200;

}  // namespace

SparseSoftassign::SparseSoftassign(const Likeness& likeness, Permutation pinned, const Plan& plan,
                                   Random& random, Team& team)
    : likeness_(&likeness),
      team_(&team),
      plan_(plan),
      seed_(random.next()),
      pinned_(std::move(pinned)),
      is_supported_(pinned_.size(), 0),
      beliefs_(likeness.network().extended(pinned_)),
      agreements_(team.size(), Agreement(likeness.a(), likeness.b(), beliefs_, plan.least_mass)),
      sharpness_(kFirstSharpness),
      distance_weight_(kFirstDistanceWeight),
      masses_(likeness.network().n_vertices(), 1.0F),
      columns_(masses_.size()) {
  const Layout& layout = likeness.network().form().layout();
  for (Index column = 0; column < layout.columns().n_open(); ++column) {
    if (beliefs_.price(column) > 0.0F) continue;
    open_columns_.push_back(column);
    columns_[column] = {likeness.of_column(column), 0.0F, 0.0F};
  }
  Pacer pacer(team.deadline());
  for (Index row = 0; row < layout.rows().n_open(); ++row) {
    if (pinned_[row] >= 0 || likeness.nearest(row).empty()) continue;
    rows_.push_back(row);
    Shortlist scores;
    for (const auto& [column, key] : likeness.nearest(row)) {
      scores.offer(column, kMatchedScore + columns_[column].bias + feature_score(row, column) +
                               own_score(row, column));
    }
    beliefs_.assign(row, scores);
    pacer.advance(16 * kCandidates);
  }
  for (int k = 0; k < 2 * kBalancings; ++k) beliefs_.balance(rows_, pacer);
  work_ = kWorkOfRow * static_cast<double>(rows_.size()) + 60.0 * likeness.network().n_vertices();
}

bool SparseSoftassign::is_done() const {
  return n_steps_ >= plan_.n_steps + (is_spreading_ ? kMostAddedSteps : 0);
}

// The rows of a batch see what the earlier batches have chosen, whatever the number of threads.
void SparseSoftassign::step() {
  const float progress =
      std::min(static_cast<float>(n_steps_++) / static_cast<float>(plan_.n_steps - 1), 1.0F);
  sharpness_ = kFirstSharpness * std::pow(kLastSharpness / kFirstSharpness, progress);
  distance_weight_ =
      kFirstDistanceWeight * std::pow(kLastDistanceWeight / kFirstDistanceWeight, progress);
  Pacer pacer(team_->deadline());
  weigh_columns(pacer);
  std::vector<Index> unsettled;
  for (const Index row : rows_) {
    const bool is_settled = is_supported_[row] != 0 && beliefs_.shares(row)[0].mass > kSettledMass;
    if (!is_settled) unsettled.push_back(row);
  }
  const auto before =
      static_cast<double>(std::exchange(n_settled_, rows_.size() - unsettled.size()));
  is_spreading_ = static_cast<double>(n_settled_) > kLeastSpread * before;
  const std::size_t batch = unsettled.size() / kBatches + 1;
  for (std::size_t first = 0; first < unsettled.size(); first += batch) {
    choose_for({unsettled.data() + first, std::min(batch, unsettled.size() - first)}, pacer);
  }
  for (int k = 0; k < kBalancings; ++k) beliefs_.balance(rows_, pacer);
  work_ += kWorkOfBalancing * static_cast<double>(rows_.size());
}

void SparseSoftassign::weigh_columns(Pacer& pacer) {
  for (const Index column : open_columns_) masses_[column] = 0.0F;
  for (const Index row : rows_) {
    for (const auto& [column, mass] : beliefs_.shares(row)) {
      if (column >= 0) masses_[column] += mass;
    }
    pacer.advance(kCandidates);
  }
  for (const Index column : open_columns_) {
    float weight = 0.0F;
    likeness_->b().for_each(
        column, [&](Index other, Link link) { weight += masses_[other] * gain_of(link, link); });
    columns_[column].penalty = plan_.mismatch * sharpness_ * weight;
    columns_[column].bias = -columns_[column].penalty - beliefs_.price(column);
    pacer.advance(8 + likeness_->b().length(column));
  }
}

void SparseSoftassign::choose_for(Span<const Index> rows, Pacer& pacer) {
  std::vector<Choice> choices(rows.size());
  const std::size_t n_tasks = agreements_.size();
  team_->for_each(n_tasks, [&](std::size_t task) {
    Pacer own(team_->deadline());
    for (std::size_t k = rows.size() * task / n_tasks; k < rows.size() * (task + 1) / n_tasks;
         ++k) {
      choices[k] = choose(rows[k], agreements_[task]);
      own.advance(100 + choices[k].effort);
    }
  });
  for (std::size_t k = 0; k < rows.size(); ++k) {
    beliefs_.assign(rows[k], choices[k].scores);
    is_supported_[rows[k]] = static_cast<char>(choices[k].is_supported);
    work_ += kWorkOfRow + kWorkOfEntry * static_cast<double>(choices[k].effort);
    pacer.advance(16 * kCandidates);
  }
}

// The row's own columns and the nearest compete with those that its neighbours point to, each at
// the price that the other rows' claims give it.
SparseSoftassign::Choice SparseSoftassign::choose(Index row, Agreement& agreement) const {
  agreement.add_up(row);
  const float weight = sharpness_ * (1 + 2 * plan_.mismatch);
  Shortlist best;
  const auto look_at = [&](Index column, float bias) {
    if (bias == -HUGE_VALF || best.has(column)) return;
    const float most = weight * agreement.sum_at(column) + bias + feature_score(row, column);
    if (most > best.threshold()) best.offer(column, most + own_score(row, column));
  };
  const Beliefs::Shares& own = beliefs_.shares(row);
  std::array<float, kCandidates> own_biases{};
  for (std::size_t k = 0; k < kCandidates && own[k].column >= 0; ++k) {
    own_biases[k] = -columns_[own[k].column].penalty - beliefs_.price_for(row, k);
    look_at(own[k].column, own_biases[k]);
  }
  if (agreement.is_exact()) {
    for (const auto& [column, key] : likeness_->nearest(row))
      look_at(column, columns_[column].bias);
  }
  const float support = own[0].column >= 0 ? agreement.sum_at(own[0].column) : 0.0F;

  // With no branch, the loads of this loop overlap.
  const Span<Candidate> reached = agreement.take_sums(best.threshold() / weight);
  for (auto& [column, key] : reached) {
    key = weight * key + columns_[column].bias + feature_score(row, column);
  }
  Shortlist estimates;
  Shortlist& list = agreement.is_exact() ? best : estimates;
  for (const auto& [column, key] : reached) {
    if (key > std::max(list.threshold(), best.threshold())) {
      list.offer(column, key + own_score(row, column));
    }
  }
  for (const auto& [column, key] : estimates) look_at(column, columns_[column].bias);

  Choice choice;
  const float base = kMatchedScore - plan_.mismatch * sharpness_ * agreement.own_weight();
  for (const auto& [column, key] : best) {
    float bias = columns_[column].bias;
    for (std::size_t k = 0; k < kCandidates; ++k) {
      bias = own[k].column == column ? own_biases[k] : bias;
    }
    choice.scores.offer(column, base + key - bias - columns_[column].penalty);
  }
  choice.is_supported =
      !best.empty() && choice.scores.begin()->column == own[0].column &&
      support > std::max(kLeastSupport, kLeastSupportedShare * agreement.own_weight());
  choice.effort = agreement.take_effort() + reached.size();
  return choice;
}

inline float SparseSoftassign::feature_score(Index row, Index column) const {
  return -distance_weight_ * distance(likeness_->of_row(row), columns_[column].features);
}

// Of the linear cost and of chance. It is seldom above 0.
inline float SparseSoftassign::own_score(Index row, Index column) const {
  const std::uint64_t pair = static_cast<std::uint64_t>(row) * columns_.size() + column;
  const float noise = plan_.noise * static_cast<float>(Random(seed_ + pair).uniform());
  if (!likeness_->network().has_own_gains()) return -noise;
  return sharpness_ * likeness_->own_gain(row, column) - noise;
}

Permutation SparseSoftassign::round(const Permutation& feasible) const {
  Pacer pacer(team_->deadline());
  Permutation permutation = pinned_;
  beliefs_.round(rows_, permutation, pacer);
  likeness_->network().complete(permutation, feasible, pacer);
  return permutation;
}

}  // namespace dualmatch::matrix
