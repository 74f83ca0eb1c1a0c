// The k cheapest matchings so far. Among equal costs the first stays first.
#pragma once

#include <cstddef>
#include <iterator>
#include <map>
#include <set>

#include "dualmatch/types.hpp"
#include "support/sum.hpp"

namespace dualmatch::ranking {

class Shortlist {
 public:
  struct Entry {
    const Matching* matching;
    Sum paid;
  };

  explicit Shortlist(std::size_t k) : k_(k) {}

  const std::multimap<double, Entry>& entries() const { return by_cost_; }

  // The terms of the k-th; infinite while there are fewer.
  Sum last() const {
    if (by_cost_.size() == k_) return by_cost_.rbegin()->second.paid;
    Sum none;
    none.add(kInfinity);
    return none;
  }

  void add(const Matching& matching, const Sum& paid) {
    if (!(paid.value() < last().value())) return;
    const auto [place, is_new] = matchings_.insert(matching);
    if (!is_new) return;
    by_cost_.emplace(paid.value(), Entry{&*place, paid});
    if (by_cost_.size() > k_) {
      matchings_.erase(matchings_.find(*by_cost_.rbegin()->second.matching));
      by_cost_.erase(std::prev(by_cost_.end()));
    }
  }

 private:
  std::size_t k_;
  std::set<Matching> matchings_;
  std::multimap<double, Entry> by_cost_;
};

}  // namespace dualmatch::ranking
