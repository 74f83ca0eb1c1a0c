// Each node needs the optimum of the matchings in which it differs from the best: its rival.
//
// A matching that is met gives an upper limit to every node where it differs. The proofs go from
// the widest margin to the narrowest, because a node whose margin is known to be wider keeps its
// label in all later searches, which so get ever smaller. On a large problem that is done in passes
// with a rising ceiling, so that the narrow margins are known first.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "dualmatch/ranking.hpp"
#include "support/quote.hpp"
#include "tasks/ranking/inquiry.hpp"

namespace dualmatch {
namespace ranking {
namespace {

// Above so many nodes, passes for these shares of them go first: the few that users check by eye,
// and the less sure half.
constexpr std::size_t kMostNodesForOnePass = 100;
constexpr std::array<double, 2> kShares = {0.05, 0.5};
// The relaxation is solved anew when this share of its nodes is kept, or so many of them.
constexpr double kStaleShare = 0.3;
constexpr double kStaleNodes = 30;

// What is known of the matchings in which a node differs from the best.
struct Rival {
  double bound = -kInfinity;
  double cost = kInfinity;  // of the best of them so far, which gives the node `label`
  Index label = kNoLabel;
  double ceiling = kInfinity;  // a bound above this settles that cost
  bool is_closed = false;      // by a search, whatever rounding has left of its gap
  bool is_fixed = false;
};

// The matchings that a pass still looks at.
struct Scope {
  Subset subset;
  std::vector<char> is_kept;   // for each node
  double outside = kInfinity;  // a bound on the others
};

class MarginSearch {
 public:
  MarginSearch(Inquiry& inquiry, Index n_nodes, double limit)
      : inquiry_(&inquiry), rivals_(n_nodes, {inquiry.best().bound}), limit_(limit) {
    for (const Assignment& fixed : inquiry.everything().kept) {
      rivals_[fixed.node].bound = kInfinity;
      rivals_[fixed.node].is_fixed = true;
    }
  }

  Margins run() {
    const Status status = inquiry_->execute([this] { find_all(); });
    return conclude(status);
  }

 private:
  void find_all() {
    paid_ = inquiry_->score(centre());
    has_begun_ = true;
    inquiry_->subsets().deviate(
        inquiry_->everything(), Matching(centre()), [this](const Matching& other) { meet(other); },
        inquiry_->team());
    inquiry_->report(count_known());
    for (const double share : kShares) {
      if (rivals_.size() > kMostNodesForOnePass) pass(share);
    }
    pass(1.0);
  }

  // A bound above this puts a margin at or above the caller's limit.
  double ceiling_of_limit() const {
    return limit_ > 0.0 ? std::nextafter(inquiry_->best().cost + limit_, kInfinity) : -kInfinity;
  }

  // The same, or less where this share of the rivals cost no more than that. It never rises.
  double ceiling_of_pass(double share) const {
    std::vector<double> costs;
    for (const Rival& rival : rivals_) {
      if (!rival.is_fixed) costs.push_back(rival.cost);
    }
    const auto place = static_cast<std::ptrdiff_t>(share * static_cast<double>(costs.size()));
    if (costs.begin() + place == costs.end()) return ceiling_of_limit();
    std::nth_element(costs.begin(), costs.begin() + place, costs.end());
    return std::min(costs[place], ceiling_of_limit());
  }

  // Settles this share of the nodes, and proves that the others' margins are wider.
  void pass(double share) {
    Scope scope{inquiry_->everything(), std::vector<char>(rivals_.size(), 0)};
    double stale_at = kInfinity;
    while (true) {
      const double highest = ceiling_of_pass(share);
      const std::vector<Index> open = open_nodes(highest);
      if (open.empty()) return;
      const double ceiling = std::min(rivals_[open.front()].ceiling, highest);
      const double n_free = keep_wider_nodes(scope, ceiling);
      if (n_free < stale_at) {
        stale_at = n_free - std::min(kStaleShare * n_free, kStaleNodes);
        relax(scope, ceiling);
      } else {
        search(scope, open, highest);
      }
      inquiry_->report(count_known());
    }
  }

  // Returns the number of the other nodes.
  double keep_wider_nodes(Scope& scope, double ceiling) const {
    for (Index node = 0; node < static_cast<Index>(rivals_.size()); ++node) {
      if (scope.is_kept[node] != 0 || rivals_[node].bound <= ceiling) continue;
      scope.is_kept[node] = 1;
      scope.subset.kept.push_back({node, centre()[node]});
      scope.outside = std::min(scope.outside, rivals_[node].bound);
    }
    return static_cast<double>(std::count(scope.is_kept.begin(), scope.is_kept.end(), 0));
  }

  void relax(Scope& scope, double ceiling) {
    Outlook outlook = inquiry_->subsets().relax(scope.subset, centre(), ceiling, inquiry_->team());
    scope.subset.lesson = std::move(outlook.lesson);
    for (std::size_t node = 0; node < rivals_.size(); ++node)
      raise(rivals_[node], std::min(outlook.leaving[node], scope.outside));
  }

  // The widest first.
  std::vector<Index> open_nodes(double highest) const {
    std::vector<Index> open;
    for (Index node = 0; node < static_cast<Index>(rivals_.size()); ++node) {
      if (!is_settled(rivals_[node]) && rivals_[node].bound <= highest) open.push_back(node);
    }
    std::stable_sort(open.begin(), open.end(),
                     [this](Index i, Index j) { return rivals_[i].ceiling > rivals_[j].ceiling; });
    return open;
  }

  // The widest open nodes, one for each thread. One that turns out far narrower than it seemed
  // waits for its turn.
  void search(const Scope& scope, const std::vector<Index>& open, double highest) {
    const Matching before = centre();
    const double enough = std::min(rivals_[open[open.size() / 8]].ceiling, highest);
    std::vector<Search> searches;
    for (std::size_t k = 0; k < std::min<std::size_t>(open.size(), inquiry_->team().size()); ++k) {
      const double ceiling = std::min(rivals_[open[k]].ceiling, highest);
      searches.push_back({ceiling, std::min(enough, ceiling), -kInfinity, {}, false});
    }
    inquiry_->share_out(searches.size(), [&](std::size_t k, Team& team) {
      Subset subset = scope.subset;
      subset.banned.push_back({open[k], before[open[k]]});
      inquiry_->subsets().search(subset, before, searches[k], team);
    });
    for (std::size_t k = 0; k < searches.size(); ++k) {
      Rival& rival = rivals_[open[k]];
      raise(rival, std::min(searches[k].bound, scope.outside));
      rival.is_closed = searches[k].is_closed && searches[k].bound <= highest;
    }
    for (const Search& search : searches) {
      for (const Matching& other : search.found) meet(other);
    }
  }

  void meet(const Matching& other) {
    const Sum paid = inquiry_->score(other);
    if (paid.value() == kInfinity) return;
    const bool is_best = paid.value() < inquiry_->best().cost;
    const Sum& dearer = is_best ? paid_ : paid;
    const double ceiling = inquiry_->ceiling_for(dearer);
    for (std::size_t node = 0; node < other.size(); ++node) {
      Rival& rival = rivals_[node];
      if (other[node] == centre()[node]) continue;
      if (is_best) rival = {inquiry_->best().bound};
      if (dearer.value() >= rival.cost) continue;
      rival.cost = dearer.value();
      rival.label = is_best ? centre()[node] : other[node];
      rival.ceiling = ceiling;
    }
    if (is_best) paid_ = paid;
    inquiry_->offer(other, paid.value());
  }

  static void raise(Rival& rival, double bound) { rival.bound = std::max(rival.bound, bound); }

  static bool is_settled(const Rival& rival) {
    return rival.is_closed || rival.bound > rival.ceiling || rival.bound == kInfinity;
  }

  std::size_t count_known() const {
    const double highest = ceiling_of_limit();
    return std::count_if(rivals_.begin(), rivals_.end(), [&](const Rival& rival) {
      return is_settled(rival) || rival.bound > highest;
    });
  }

  Margins conclude(Status status) const {
    Margins margins{inquiry_->best(), {}, {}, {}, status};
    if (has_begun_) {
      double bound = kInfinity;  // every other matching is some node's rival
      for (const Rival& rival : rivals_) bound = std::min(bound, rival.bound);
      margins.result = inquiry_->conclude(centre(), paid_, bound, status);
      margins.result.history = inquiry_->best().history;
    }
    const Result& best = margins.result;
    if (status == Status::kOptimal) margins.status = best.status;
    for (const Rival& rival : rivals_) {
      Sum paid;
      paid.add(rival.cost);
      const double bound = inquiry_->tidy(rival.bound, paid);
      const double lower = bound == kInfinity ? kInfinity : std::max(bound - best.cost, 0.0);
      margins.lower.push_back(lower);
      margins.upper.push_back(rival.cost == kInfinity ? kInfinity
                                                      : std::max(rival.cost - best.bound, lower));
      margins.alternative.push_back(rival.label);
    }
    return margins;
  }

  const Matching& centre() const { return *inquiry_->best().assignment; }

  Inquiry* inquiry_;
  std::vector<Rival> rivals_;
  double limit_;
  Sum paid_;  // by the best matching
  bool has_begun_ = false;
};

template <class AnyProblem>
Margins find_margins(const AnyProblem& problem, const Options& options, double limit,
                     const Tally& tally) {
  if (!(limit >= 0.0)) throw InputError("limit is " + quote(limit) + "; it must be 0 or more");
  Inquiry inquiry(problem, options, tally);
  return MarginSearch(inquiry, problem.n_nodes(), limit).run();
}

}  // namespace
}  // namespace ranking

Margins margins(const Problem& problem, const Options& options, double limit, const Tally& tally) {
  return ranking::find_margins(problem, options, limit, tally);
}

Margins margins(const MatrixProblem& problem, const Options& options, double limit,
                const Tally& tally) {
  return ranking::find_margins(problem, options, limit, tally);
}

}  // namespace dualmatch
