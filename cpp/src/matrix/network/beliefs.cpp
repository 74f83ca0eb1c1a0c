#include "matrix/network/beliefs.hpp"

#include <algorithm>
#include <cmath>

namespace dualmatch::matrix {
namespace {

// A claim is taken out of its column's total again, and must leave the others' digits there.
constexpr double kLargestClaim = 1e11;
constexpr float kLeastLogarithm = -60;

float weight_of(float logarithm) { return std::exp(std::max(logarithm, kLeastLogarithm)); }

}  // namespace

Beliefs::Beliefs(const Permutation& pinned)
    : rows_(pinned.size()), claims_(pinned.size()), totals_(pinned.size(), 1.0) {
  for (std::size_t row = 0; row < pinned.size(); ++row) {
    if (pinned[row] < 0) continue;
    rows_[row].shares[0] = {pinned[row], 1.0F};
    totals_[pinned[row]] = kInfinity;
  }
}

float Beliefs::price(Index column) const {
  return std::log(static_cast<float>(std::max(totals_[column], 1.0)));
}

float Beliefs::price_for(Index row, std::size_t k) const {
  const double others = totals_[shares(row)[k].column] - claims_[row].claim[k];
  return std::log(static_cast<float>(std::max(others, 1.0)));
}

void Beliefs::assign(Index row, const Shortlist& scores) {
  Shares& shares = rows_[row].shares;
  Claims& own = claims_[row];
  for (std::size_t k = 0; k < kCandidates && shares[k].column >= 0; ++k) {
    totals_[shares[k].column] -= own.claim[k];
  }
  shares = {};
  own = {};
  const float top = scores.begin() == scores.end() ? 0.0F : std::max(scores.begin()->key, 0.0F);
  own.unmatched_weight = weight_of(-top);
  std::size_t k = 0;
  for (const auto& [column, key] : scores) {
    shares[k].column = column;
    own.weight[k++] = weight_of(key - top);
  }
  update(row);
}

void Beliefs::balance(const std::vector<Index>& rows, Pacer& pacer) {
  for (const Index row : rows) {
    update(row);
    pacer.advance(4 * kCandidates);
  }
}

void Beliefs::update(Index row) {
  Shares& shares = rows_[row].shares;
  Claims& own = claims_[row];
  std::array<double, kCandidates> odds{};
  std::array<double, kCandidates> before{};  // the sum of the earlier ones
  double sum = own.unmatched_weight;
  std::size_t count = 0;
  for (; count < kCandidates && shares[count].column >= 0; ++count) {
    const double others = totals_[shares[count].column] - own.claim[count];
    odds[count] = own.weight[count] / std::max(others, 1.0);
    before[count] = sum;
    sum += odds[count];
  }
  const double scale = 1 / sum;
  double after = 0.0;
  for (std::size_t k = count; k-- > 0; after += odds[k]) {
    const auto claim =
        static_cast<float>(std::min(own.weight[k] / (before[k] + after), kLargestClaim));
    totals_[shares[k].column] += static_cast<double>(claim) - own.claim[k];
    own.claim[k] = claim;
    shares[k].mass = static_cast<float>(std::max(odds[k] * scale, 1e-30));
  }
}

void Beliefs::round(const std::vector<Index>& rows, Permutation& partial, Pacer& pacer) const {
  std::vector<char> is_taken(totals_.size(), 0);
  const auto take = [&](Index row, Index column) {
    if (partial[row] >= 0 || is_taken[column] != 0) return;
    partial[row] = column;
    is_taken[column] = 1;
  };
  std::vector<std::pair<Share, Index>> unsure;
  for (const Index row : rows) {
    for (const Share& share : shares(row)) {
      if (share.mass > 0.6F) take(row, share.column);
    }
    for (const Share& share : shares(row)) {
      if (share.column >= 0 && partial[row] < 0) unsure.emplace_back(share, row);
    }
    pacer.advance(kCandidates);
  }
  std::stable_sort(unsure.begin(), unsure.end(), [&pacer](const auto& x, const auto& y) {
    pacer.advance(1);
    return x.first.mass > y.first.mass;
  });
  for (const auto& [share, row] : unsure) take(row, share.column);
}

}  // namespace dualmatch::matrix
