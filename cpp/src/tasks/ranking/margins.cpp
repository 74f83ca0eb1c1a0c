// Each node needs the optimum of the matchings in which it differs from the best: its rival.
//
// A matching that is met gives an upper limit to every node where it differs. The proofs go from
// the widest margin to the narrowest, because a node whose margin is known to be wider keeps its
// label in all later searches, which so get ever smaller. On a large problem that is done in passes
// with a rising ceiling, so that the narrow margins are known first.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "dualmatch/ranking.hpp"
#include "support/quote.hpp"
#include "tasks/ranking/inquiry.hpp"

namespace dualmatch {
namespace ranking {
namespace {

// What is known of the matchings in which a node differs from the best.
struct Rival {
  double bound = -kInfinity;
  double cost = kInfinity;  // of the best of them so far, which gives the node `label`
  Index label = kNoLabel;
  double ceiling = kInfinity;  // a bound above this settles that cost
  bool is_closed = false;      // by a search, whatever rounding has left of its gap
};

class MarginSearch {
 public:
  MarginSearch(Inquiry& inquiry, Index n_nodes, double limit)
      : inquiry_(&inquiry), rivals_(n_nodes, {inquiry.best().bound}), limit_(limit) {
    for (const Assignment& fixed : inquiry.everything().kept) rivals_[fixed.node].bound = kInfinity;
  }

  Margins run() {
    const Status status = inquiry_->execute([this] { find_all(); });
    return conclude(status);
  }

 private:
  void find_all() {
    paid_ = inquiry_->score(centre());
    has_begun_ = true;
    Subset all = inquiry_->everything();
    inquiry_->subsets().deviate(
        all, Matching(centre()), [this](const Matching& other) { meet(other); }, inquiry_->team());
    inquiry_->report(count_known());
    const double highest = ceiling_above(limit_);
    if (rivals_.size() > 100) {
      for (const double share : {0.125, 0.55}) {
        if (share > 0) pass(std::min(quantile(share), highest));
      }
    }
    pass(highest);
  }

  // A bound above this puts a margin at or above the given one.
  double ceiling_above(double margin) const {
    if (margin <= 0.0) return -kInfinity;
    return std::nextafter(inquiry_->best().cost + margin, kInfinity);
  }

  double quantile(double share) const {
    std::vector<double> costs;
    for (const Rival& rival : rivals_) {
      if (rival.bound < kInfinity) costs.push_back(rival.cost);
    }
    if (costs.empty()) return kInfinity;
    const auto place =
        costs.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(costs.size()));
    std::nth_element(costs.begin(), place, costs.end());
    return *place;
  }

  // Settles every node, or proves its rival to be above `highest`.
  void pass(double highest) {
    Subset scope = inquiry_->everything();
    double outside = kInfinity;  // a bound on the matchings that the scope leaves out
    std::vector<char> is_kept(rivals_.size(), 0);
    std::size_t free_at_relaxation = 0;
    for (std::vector<Index> open = open_nodes(highest); !open.empty(); open = open_nodes(highest)) {
      const double ceiling = std::min(rivals_[open.front()].ceiling, highest);
      for (Index node = 0; node < static_cast<Index>(rivals_.size()); ++node) {
        if (is_kept[node] != 0 || rivals_[node].bound <= ceiling) continue;
        is_kept[node] = 1;
        scope.kept.push_back({node, centre()[node]});
        outside = std::min(outside, rivals_[node].bound);
      }
      const auto n_free = static_cast<std::size_t>(std::count(is_kept.begin(), is_kept.end(), 0));
      if (free_at_relaxation == 0 || n_free < 0.7 * free_at_relaxation) {
        free_at_relaxation = n_free;
        Outlook outlook = inquiry_->subsets().relax(scope, centre(), ceiling, inquiry_->team());
        scope.lesson = std::move(outlook.lesson);
        for (std::size_t node = 0; node < rivals_.size(); ++node)
          raise(rivals_[node], std::min(outlook.leaving[node], outside));
      } else {
        open.resize(std::min<std::size_t>(open.size(), inquiry_->team().size()));
        search(open, scope, outside, highest);
      }
      inquiry_->report(count_known());
    }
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

  void search(const std::vector<Index>& nodes, const Subset& scope, double outside,
              double highest) {
    const Matching before = centre();
    std::vector<double> bounds(nodes.size(), -kInfinity);
    std::vector<std::vector<Matching>> found(nodes.size());
    const bool is_done = inquiry_->share_out(nodes.size(), [&](std::size_t k, Team& team) {
      Subset subset = scope;
      subset.banned.push_back({nodes[k], before[nodes[k]]});
      const auto find = [&](const Matching& other) { found[k].push_back(other); };
      const double ceiling = std::min(rivals_[nodes[k]].ceiling, highest);
      inquiry_->subsets().search(subset, before, ceiling, find, bounds[k], team);
    });
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      Rival& rival = rivals_[nodes[k]];
      raise(rival, std::min(bounds[k], outside));
      rival.is_closed = is_done && bounds[k] <= highest;
    }
    for (const std::vector<Matching>& matchings : found) {
      for (const Matching& other : matchings) meet(other);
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
    const double highest = ceiling_above(limit_);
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

  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): Inquiry::execute has checked it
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
