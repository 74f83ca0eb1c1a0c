#include "matrix/network/agreement.hpp"

#include <algorithm>

#include "support/random.hpp"

namespace dualmatch::matrix {
namespace {

constexpr float kLeastMassOfLink = 0.02F;
constexpr std::size_t kBudget = 256;  // entries, for a row and for each of its links
constexpr std::size_t kBudgetOfLink = 8;
constexpr std::size_t kWindow = 32;

}  // namespace

Agreement::Agreement(const Graph& a, const Graph& b, const Beliefs& beliefs, float least_mass)
    : a_(&a),
      b_(&b),
      beliefs_(&beliefs),
      least_mass_(least_mass),
      images_(b.n_rows()),
      sums_(b.n_rows(), 0.0F) {}

void Agreement::add_up(Index row) {
  const std::size_t wanted = gather(row);
  std::size_t budget = kBudget + kBudgetOfLink * a_->length(row);
  if (reached_.size() <= budget + kWindow) {
    reached_.resize(budget + kWindow + 1);
    taken_.resize(reached_.size());
  }
  scale_ = 1.0F;
  if (wanted <= budget) {
    for (const Index column : near_) spread(column, 0, b_->length(column));
    return;
  }
  ranked_.clear();
  for (const Index column : near_) {
    ranked_.push_back({column, images_[column].mass / static_cast<float>(1 + b_->length(column))});
  }
  const auto says_less = [](Candidate x, Candidate y) { return x.key < y.key; };
  std::make_heap(ranked_.begin(), ranked_.end(), says_less);
  effort_ += 4 * near_.size();
  float total = 0.0F;
  for (const Index column : near_) total += images_[column].mass;
  float followed = 0.0F;
  for (auto end = ranked_.end(); end != ranked_.begin(); --end) {
    const Index column = ranked_.front().column;
    std::pop_heap(ranked_.begin(), end, says_less);
    const std::size_t length = b_->length(column);
    followed += images_[column].mass;
    if (length > budget) {
      // The leaves of a hub have no other way to their columns. Each sees another part of them.
      const std::size_t count = std::min(length, kWindow);
      spread(column, Random(row + effort_).below(length - count + 1), count);
      break;
    }
    spread(column, 0, length);
    budget -= length;
  }
  scale_ = 1.001F * total / followed;  // never 1
}

// Returns the entries that spreading all of it would go over.
std::size_t Agreement::gather(Index row) {
  for (const Index column : near_) images_[column] = {};
  near_.clear();
  own_weight_ = 0.0F;
  std::size_t wanted = 0;
  const float least = std::min(least_mass_, kLeastMassOfLink * static_cast<float>(a_->length(row)));
  a_->for_each(row, [&](Index other, Link link) {
    float total = 0.0F;
    for (const auto& [column, mass] : beliefs_->shares(other)) {
      total += mass;
      if (mass < least) continue;
      Image& image = images_[column];
      if (image.mass == 0.0F) {
        near_.push_back(column);
        wanted += b_->length(column);
      }
      image.link.out += mass * link.out;
      image.link.in += mass * link.in;
      image.mass += mass;
    }
    own_weight_ += total * gain_of(link, link);
  });
  effort_ += kCandidates * a_->length(row);
  return wanted;
}

// The links are seen from their other ends here.
void Agreement::spread(Index column, std::size_t first, std::size_t count) {
  const Link reversed{images_[column].link.in, images_[column].link.out};
  const Index* others = b_->column.data() + b_->start[column] + first;
  const Link* links = b_->value.data() + b_->start[column] + first;
  std::size_t n_reached = n_reached_;
  for (std::size_t k = 0; k < count; ++k) {
    float& sum = sums_[others[k]];
    reached_[n_reached] = others[k];
    n_reached += static_cast<std::size_t>(sum == 0.0F);
    sum += gain_of(reversed, links[k]);
  }
  n_reached_ = n_reached;
  effort_ += count;
}

Span<Candidate> Agreement::take_sums(float least) {
  std::size_t count = 0;
  for (std::size_t k = 0; k < n_reached_; ++k) {
    const float sum = scale_ * std::exchange(sums_[reached_[k]], 0.0F);
    taken_[count] = {reached_[k], sum};
    count += static_cast<std::size_t>(sum > least);
  }
  n_reached_ = 0;
  return {taken_.data(), count};
}

float Agreement::sum_at(Index column) {
  if (is_exact()) return sums_[column];
  float sum = 0.0F;
  if (b_->length(column) <= 16 * near_.size()) {
    b_->for_each(column,
                 [&](Index other, Link link) { sum += gain_of(images_[other].link, link); });
  } else {
    for (const Index other : near_) sum += gain_of(images_[other].link, b_->at(column, other));
  }
  effort_ += std::min(b_->length(column), 16 * near_.size());
  return sum;
}

}  // namespace dualmatch::matrix
