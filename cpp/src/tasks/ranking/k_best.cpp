// Murty's partition, best first. A subset with a known matching falls into that matching and one
// part for each node: the nodes before it keep their labels, and it does not. The surest nodes come
// first, so that the parts which hold runners-up are small. Local search fills the list early, and
// the k-th cost in it is the ceiling for all parts.
#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "dualmatch/ranking.hpp"
#include "tasks/ranking/inquiry.hpp"
#include "tasks/ranking/shortlist.hpp"

namespace dualmatch {
namespace ranking {
namespace {

// A subset that has been split around one of its matchings.
struct Partition {
  Subset subset;
  Matching centre;
  std::vector<Index> order;  // of the nodes that may differ
};

struct Part {
  Subset subset() const {
    Subset own = partition->subset;
    const auto pair = [this](std::size_t k) {
      return Assignment{partition->order[k], partition->centre[partition->order[k]]};
    };
    for (std::size_t k = 0; k < place; ++k) own.kept.push_back(pair(k));
    if (place < partition->order.size()) own.banned.push_back(pair(place));
    return own;
  }

  std::shared_ptr<const Partition> partition;
  std::size_t place;  // in its order; the first part of all has an empty one
};

// The work on one part, which a thread can do alone.
struct Visit {
  Subset subset;
  Matching near;
  double bound;
  std::optional<Matching> centre;  // a matching of the subset below the ceiling
  Outlook outlook;
  std::vector<std::pair<Matching, Sum>> found;
};

class BestSearch {
 public:
  BestSearch(Inquiry& inquiry, std::size_t k) : inquiry_(&inquiry), list_(k) {}

  Ranking run() {
    Ranking ranking;
    ranking.status = inquiry_->execute([this] { find_all(); });
    const double bound = unlisted_bound();
    for (const auto& [cost, entry] : list_.entries()) {
      ranking.results.push_back(
          inquiry_->conclude(*entry.matching, entry.paid, bound, ranking.status));
    }
    if (!ranking.results.empty()) {
      ranking.results.front().history = inquiry_->best().history;
    } else if (inquiry_->best().assignment) {
      ranking.results.push_back(inquiry_->best());
    }
    return ranking;
  }

 private:
  void find_all() {
    const Matching first = *inquiry_->best().assignment;
    const auto all = std::make_shared<Partition>(Partition{inquiry_->everything(), first, {}});
    open_.emplace(inquiry_->best().bound, Part{all, 0});
    list_.add(first, inquiry_->score(first));
    fill_list();
    while (!open_.empty() && open_.begin()->first <= ceiling()) {
      std::vector<Visit> visits = next_visits();
      const double highest = ceiling();
      const bool is_done = inquiry_->share_out(
          visits.size(), [&](std::size_t k, Team& team) { examine(visits[k], highest, team); });
      for (Visit& visit : visits) collect(visit, is_done);
      inquiry_->report(count_known());
    }
  }

  // The neighbours of the best few give a first ceiling.
  void fill_list() {
    constexpr std::size_t kCentres = 4;
    const auto find = [this](const Matching& other) { add(other, inquiry_->score(other)); };
    for (std::size_t place = 0; place < std::min(kCentres, list_.entries().size()); ++place) {
      if (inquiry_->best().bound > ceiling()) return;
      const Matching centre =
          *std::next(list_.entries().begin(), static_cast<std::ptrdiff_t>(place))->second.matching;
      inquiry_->subsets().deviate(inquiry_->everything(), centre, find, inquiry_->team());
      inquiry_->report(count_known());
    }
  }

  std::vector<Visit> next_visits() {
    std::vector<Visit> visits;
    while (static_cast<int>(visits.size()) < inquiry_->team().size() && !open_.empty() &&
           open_.begin()->first <= ceiling()) {
      const auto [bound, part] = *open_.begin();
      open_.erase(open_.begin());
      Visit visit{part.subset(), part.partition->centre, bound, {}, {}, {}};
      for (const auto& [cost, entry] : list_.entries()) {
        if (!visit.subset.contains(*entry.matching)) continue;
        visit.centre = *entry.matching;
        break;
      }
      visits.push_back(std::move(visit));
    }
    return visits;
  }

  void examine(Visit& visit, double ceiling, Team& team) const {
    const Subsets& subsets = inquiry_->subsets();
    const auto find = [&](const Matching& other) {
      visit.found.emplace_back(other, subsets.score(other, team.deadline()));
    };
    if (!visit.centre) {
      Search search{ceiling, -kInfinity, -kInfinity, {}, false};
      subsets.search(visit.subset, visit.near, search, team);
      visit.bound = std::max(visit.bound, search.bound);
      for (const Matching& other : search.found) find(other);
      team.deadline().check();
      if (visit.bound > ceiling || search.found.empty()) return;
      visit.centre = search.found.back();
    }
    visit.outlook = subsets.relax(visit.subset, *visit.centre, ceiling, team);
    visit.bound = std::max(visit.bound, visit.outlook.bound);
    visit.subset.lesson = visit.outlook.lesson;
    if (visit.bound <= ceiling) subsets.deviate(visit.subset, *visit.centre, find, team);
  }

  void collect(Visit& visit, bool is_done) {
    for (const auto& [matching, paid] : visit.found) add(matching, paid);
    if (!is_done || !visit.centre || visit.bound > ceiling()) {
      closed_bound_ = std::min(closed_bound_, visit.bound);
      return;
    }
    split(std::move(*visit.centre), visit);
  }

  void split(Matching around, Visit& visit) {
    const std::vector<double>& leaving = visit.outlook.leaving;
    auto partition =
        std::make_shared<Partition>(Partition{std::move(visit.subset), std::move(around), {}});
    const Matching& centre = partition->centre;
    std::vector<char> is_kept(centre.size(), 0);
    for (const Assignment& kept : partition->subset.kept) is_kept[kept.node] = 1;
    for (Index node = 0; node < static_cast<Index>(centre.size()); ++node) {
      if (is_kept[node] != 0) continue;
      if (leaving[node] <= ceiling() && leaving[node] < kInfinity) {
        partition->order.push_back(node);
      } else {
        partition->subset.kept.push_back({node, centre[node]});
        closed_bound_ = std::min(closed_bound_, leaving[node]);
      }
    }
    std::vector<double> rival(centre.size(), kInfinity);
    for (const auto& [other, paid] : visit.found) {
      for (const Index node : partition->order) {
        if (other[node] != centre[node]) rival[node] = std::min(rival[node], paid.value());
      }
    }
    std::stable_sort(partition->order.begin(), partition->order.end(),
                     [&](Index i, Index j) { return rival[i] > rival[j]; });
    for (std::size_t place = 0; place < partition->order.size(); ++place)
      open_.emplace(std::max(visit.bound, leaving[partition->order[place]]),
                    Part{partition, place});
  }

  void add(const Matching& matching, const Sum& paid) {
    inquiry_->offer(matching, paid.value());
    list_.add(matching, paid);
  }

  double ceiling() const { return inquiry_->ceiling_for(list_.last()); }

  // On the matchings that the list has never been offered.
  double unlisted_bound() const {
    return open_.empty() ? closed_bound_ : std::min(closed_bound_, open_.begin()->first);
  }

  std::size_t count_known() const {
    const double bound = unlisted_bound();
    const auto& entries = list_.entries();
    return std::distance(entries.begin(),
                         std::find_if(entries.begin(), entries.end(), [&](const auto& entry) {
                           return bound <= inquiry_->ceiling_for(entry.second.paid);
                         }));
  }

  Inquiry* inquiry_;
  Shortlist list_;
  std::multimap<double, Part> open_;  // by bound
  double closed_bound_ = kInfinity;
};

template <class AnyProblem>
Ranking find_best(const AnyProblem& problem, std::size_t k, const Options& options,
                  const Tally& tally) {
  if (k == 0) throw InputError("k is 0; it must be 1 or more");
  Inquiry inquiry(problem, options, tally);
  return BestSearch(inquiry, k).run();
}

}  // namespace
}  // namespace ranking

Ranking k_best(const Problem& problem, std::size_t k, const Options& options, const Tally& tally) {
  return ranking::find_best(problem, k, options, tally);
}

Ranking k_best(const MatrixProblem& problem, std::size_t k, const Options& options,
               const Tally& tally) {
  return ranking::find_best(problem, k, options, tally);
}

}  // namespace dualmatch
