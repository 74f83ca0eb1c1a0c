#include "search/neighbourhood.hpp"

#include <algorithm>
#include <utility>

#include "model/states.hpp"
#include "search/exact_search.hpp"

namespace dualmatch {
namespace {

// The x of a state that the relaxation uses: at first, and after ever more fruitless searches.
constexpr float kLeastUse = 0.1F;
constexpr float kUseShrink = 0.3F;
constexpr float kFaintestUse = 1e-3F;
constexpr float kLeastLink = 0.01F;  // the x of an assignment along which a region grows
constexpr double kFirstRegionSize = 150.0;
constexpr double kLargestShare = 0.3;  // of the assignments
constexpr double kEffortForAssignment = 4000.0;
constexpr double kSlack = 1e-5;   // of a typical cost: the search needs no proof
constexpr double kMemory = 10e6;  // bytes

// Rules out a node's states but `own` and those that are wanted. Returns how many stay open.
template <class Predicate>
Index narrow_node(const Problem& problem, Index node, Index own, std::vector<Choice>& choices,
                  const Predicate& is_wanted) {
  Index others = 0;
  for_each_state(problem, node, [&](Index state) {
    if (state == own) return;
    if (is_wanted(state)) {
      ++others;
    } else {
      choices[state] = Choice::kRuledOut;
    }
  });
  if (others == 0 && own < problem.n_assignments()) choices[own] = Choice::kTaken;
  return others > 0 ? others + 1 : 0;
}

}  // namespace

Neighbourhoods::Neighbourhoods(const Problem& problem, const SearchSettings& settings,
                               Deadline& deadline)
    : problem_(&problem),
      settings_{settings.survey, 0, kMemory, Heuristics::kNoNeighbourhoods},
      deadline_(&deadline),
      region_size_(kFirstRegionSize),
      searched_(problem.n_nodes(), 0.0),
      least_use_(kLeastUse) {}

bool Neighbourhoods::choose(const pair_coupled::LpSolver& relaxation, const Matching& best,
                            double effort, Random& random, Team& team) {
  const Problem& problem = *problem_;
  const double largest = kLargestShare * problem.n_assignments();
  const double most = std::min(largest, effort / kEffortForAssignment);
  is_region_ = relaxation.iterations() == searched_iteration_ || is_hard_;
  if (is_region_) region_size_ = std::min(region_size_, largest);
  if (is_region_ && region_size_ > most) return false;
  is_hard_ = false;
  const std::vector<float>& x = relaxation.point().x;
  const std::vector<char> in_region =
      is_region_ ? pick_region(x, best, random) : std::vector<char>();
  choices_.assign(count_states(problem), Choice::kOpen);
  Index open = 0;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    open += narrow_node(
        problem, node, state_of(problem, node, best[node]), choices_,
        [&](Index state) { return is_region_ ? in_region[node] != 0 : x[state] >= least_use_; });
  }
  if (!is_region_ && open > most && open <= largest) return false;  // until more work is earned
  searched_iteration_ = relaxation.iterations();
  if (!is_region_ && open > largest) least_use_ = std::min(2 * least_use_, kLeastUse);
  if (open == 0 || (!is_region_ && open > most)) return false;
  start_ = is_region_ ? pair_coupled::WarmStart() : relaxation.save(team, &choices_);
  start_.pace.iterations = 0;
  return true;
}

// Grows breadth first from a node on which the relaxation and the matching disagree, and which
// earlier regions have had least.
std::vector<char> Neighbourhoods::pick_region(const std::vector<float>& x, const Matching& best,
                                              Random& random) {
  const Problem& problem = *problem_;
  std::vector<Index> queue;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (x[state_of(problem, node, best[node])] < 1 - kLeastUse) queue.push_back(node);
  }
  std::vector<char> in_region(problem.n_nodes(), 0);
  if (queue.empty()) return in_region;
  random.shuffle(queue);
  queue = {*std::min_element(queue.begin(), queue.end(),
                             [this](Index u, Index v) { return searched_[u] < searched_[v]; })};
  std::vector<Index> holder(problem.n_labels(), -1);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (best[node] != kNoLabel) holder[best[node]] = node;
  }
  double size = 0.0;
  for (std::size_t k = 0; k < queue.size() && size < region_size_; ++k) {
    std::swap(queue[k], queue[k + random.below(std::min<std::size_t>(queue.size() - k, k + 1))]);
    const Index node = queue[k];
    if (node < 0 || std::exchange(in_region[node], 1) != 0) continue;
    searched_[node] += region_size_ - size;
    for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a) {
      size += 1.0;
      if (x[a] < kLeastLink && problem.label(a) != best[node]) continue;
      queue.push_back(holder[problem.label(a)]);
      Index last = -1;
      for (const Index b : problem.partners(a)) {
        if (std::exchange(last, problem.node(b)) != problem.node(b) && in_region[last] == 0)
          queue.push_back(last);
      }
    }
  }
  return in_region;
}

double Neighbourhoods::search(double effort, Random& random, Incumbent& incumbent) {
  const double setup = 30.0 * static_cast<double>(choices_.size() + problem_->triples().size());
  const std::optional<Restriction> rest =
      Restriction::make(*problem_, std::move(choices_), *deadline_);
  if (!rest) return setup;
  settings_.seed = random.next();
  ExactSearch search(rest->problem(), rest->project(*incumbent.matching()),
                     pair_coupled::project(std::exchange(start_, {}), *problem_, *rest, *deadline_),
                     settings_, *deadline_);
  Team alone(1, *deadline_);
  double work = 0.0;
  while (work < effort && !search.is_closed())
    work += search.step(kSlack * settings_.survey.typical, alone);
  const std::optional<Matching>& found = search.incumbent().matching();
  const bool has_gained = found && incumbent.offer(rest->lift(*found));
  if (!is_region_ && !has_gained) {
    if (search.is_closed()) least_use_ = std::max(kUseShrink * least_use_, kFaintestUse);
    is_hard_ = !search.is_closed();
  }
  if (is_region_) region_size_ *= !search.is_closed() ? 0.8 : work < effort / 4 ? 1.6 : 1.1;
  return setup + work;
}

}  // namespace dualmatch
