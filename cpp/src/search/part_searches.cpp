#include "search/part_searches.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "search/exact_search.hpp"

namespace dualmatch {

struct PartSearches::Part {
  Part(Restriction made, const Problem& whole, const std::optional<Matching>& matching,
       const pair_coupled::WarmStart& start, const SearchSettings& settings, Deadline& deadline)
      : restriction(std::move(made)),
        search(restriction.problem(),
               matching ? std::optional(restriction.project(*matching)) : std::nullopt,
               pair_coupled::project(start, whole, restriction, deadline), settings, deadline) {}

  double size() const {
    const Problem& problem = restriction.problem();
    return static_cast<double>(problem.n_assignments() + problem.n_pairs() +
                               problem.triples().size());
  }

  Restriction restriction;
  ExactSearch search;
  double offered_cost = kInfinity;  // of the last matching that the whole has seen
};

PartSearches::PartSearches(const Problem& whole, std::vector<Restriction> restrictions,
                           double offset, const std::optional<Matching>& matching,
                           const pair_coupled::WarmStart& start, SearchSettings settings,
                           Deadline& deadline)
    : offset_(offset) {
  Random random(settings.seed);
  settings.memory /= static_cast<double>(restrictions.size());
  for (Restriction& restriction : restrictions) {
    settings.seed = random.next();
    parts_.push_back(
        std::make_unique<Part>(std::move(restriction), whole, matching, start, settings, deadline));
  }
}

PartSearches::~PartSearches() = default;

double PartSearches::step(double slack, Incumbent& incumbent, Team& team) {
  const double share = slack / static_cast<double>(parts_.size());
  if (incumbent.ceiling() < kInfinity) share_ceiling(incumbent.ceiling());
  std::vector<Part*> open;
  double total = 0.0;
  for (const auto& part : parts_) {
    if (part->search.is_closed()) continue;
    open.push_back(part.get());
    total += part->size();
  }
  std::vector<double> work(open.size());
  // The threads share one part's work where that is most of it, and else take a part each.
  const auto dominates = [total](const Part* part) { return part->size() > 0.6 * total; };
  if (std::any_of(open.begin(), open.end(), dominates)) {
    for (std::size_t k = 0; k < open.size(); ++k) work[k] = open[k]->search.step(share, team);
  } else {
    team.for_each(open.size(), [&](std::size_t k) {
      Team alone(1, team.deadline());
      work[k] = open[k]->search.step(share, alone);
    });
  }
  offer_matchings(incumbent);
  return std::accumulate(work.begin(), work.end(), 0.0);
}

// A part above its ceiling takes the whole above its own, with room for rounding.
void PartSearches::share_ceiling(double ceiling) {
  if (parts_.size() == 1 && offset_ == 0.0) return parts_[0]->search.lower_ceiling(ceiling);
  Sum room;
  room.add(ceiling);
  room.add(-offset_);
  const auto floor_of = [&](const Part& part) {
    return parts_.size() > 1 ? part.search.bound() : 0.0;
  };
  for (const auto& part : parts_) {
    if (!std::isfinite(floor_of(*part))) return;
    room.add(-floor_of(*part));
  }
  const double margin = 8 * CostStep::kEpsilon * room.magnitude();
  for (const auto& part : parts_)
    part->search.lower_ceiling(floor_of(*part) + room.value() + margin);
}

void PartSearches::offer_matchings(Incumbent& incumbent) {
  const auto has_matching = [](const auto& part) {
    return part->search.incumbent().matching().has_value();
  };
  const auto has_improved = [](const auto& part) {
    return part->search.incumbent().cost() < part->offered_cost;
  };
  if (!std::all_of(parts_.begin(), parts_.end(), has_matching) ||
      std::none_of(parts_.begin(), parts_.end(), has_improved)) {
    return;
  }
  Matching matching = parts_[0]->restriction.taken();
  for (const auto& part : parts_) {
    matching = part->restriction.lift(*part->search.incumbent().matching(), std::move(matching));
    part->offered_cost = part->search.incumbent().cost();
  }
  incumbent.offer(std::move(matching));
}

void PartSearches::adopt(const Matching& matching) {
  for (const auto& part : parts_) part->search.adopt(part->restriction.project(matching));
}

double PartSearches::bound() const {
  Sum bound;
  bound.add(offset_);
  for (const auto& part : parts_) bound.add(part->search.bound());
  return bound.rounded_down();
}

bool PartSearches::is_closed() const {
  return std::all_of(parts_.begin(), parts_.end(),
                     [](const auto& part) { return part->search.is_closed(); });
}

}  // namespace dualmatch
