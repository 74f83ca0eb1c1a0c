#include "matrix/bounds/ladder.hpp"

#include <algorithm>
#include <utility>

namespace dualmatch::matrix {
namespace {

constexpr double kLeastLead = 0.3;
constexpr double kTrialShare = 0.02;
constexpr int kRecordLength = 64;

}  // namespace

Ladder::Ladder(const FactoredForm& form, const std::vector<Product<double>>& sorted)
    : form_(&form), first_(std::make_unique<GilmoreLawler>(form, sorted)) {}

void Ladder::add(std::unique_ptr<Bound> bound) {
  rungs_.push_back({std::move(bound), std::vector<Showing>(form_->n_rows() + 1)});
}

double Ladder::solve(const Remainder& rest, double enough, Pacer& pacer) {
  answers_.clear();
  best_ = -kInfinity;
  enough_ = enough;
  work_ = 0.0;
  ask(*first_, rest, pacer);
  for (auto& [bound, records] : rungs_) {
    if (form_->certify(best_) > enough || best_ >= enough || first_->is_exact()) break;
    Showing& record = records[rest.depth()];
    const bool is_trial = record.count > 0 && record.lead < kLeastLead;
    if (is_trial && trial_credit_ < 0.0) continue;
    const double before = best_;
    ask(*bound, rest, pacer);
    if (is_trial) trial_credit_ -= bound->work();
    const double lead = form_->certify(best_) > enough ? 1.0 : (best_ - before) / (enough - before);
    record.count = std::min(record.count + 1, kRecordLength);
    record.lead += (lead - record.lead) / record.count;
  }
  if (trial_credit_ < 0.0) trial_credit_ += kTrialShare * work_;
  return form_->certify(best_);
}

void Ladder::ask(Bound& bound, const Remainder& rest, Pacer& pacer) {
  const double value = bound.solve(rest, pacer);
  work_ += bound.work();
  if (value > -kInfinity) answers_.push_back({&bound, value});
  best_ = std::max(best_, value);
}

double Ladder::branch_bound(Index r, Index c) const {
  double best = -kInfinity;
  for (const auto& [bound, value] : answers_) {
    best = std::max(best, value + bound->reduced_cost(r, c));
  }
  return form_->certify(best);
}

void Ladder::write_slack_left(Index r, std::vector<double>& shares) const {
  std::fill(shares.begin(), shares.end(), 1.0);
  const double scale = 1 / std::max(enough_ - best_, 1e-300);
  for (const auto& [bound, value] : answers_) {
    const double spare = best_ - value;
    for (Index c = 0; c < static_cast<Index>(shares.size()); ++c) {
      shares[c] = std::min(shares[c], 1.0 - (bound->reduced_cost(r, c) - spare) * scale);
    }
  }
}

}  // namespace dualmatch::matrix
