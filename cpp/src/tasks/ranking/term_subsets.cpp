// Subsets of a problem's matchings as restrictions of its terms. A lesson is a branch of the tree:
// the states that are ruled out below a ceiling, and the multipliers of the rest.
#include <algorithm>
#include <utility>

#include "model/costs.hpp"
#include "model/states.hpp"
#include "run/run.hpp"
#include "search/exact_search.hpp"
#include "search/primal/local_search.hpp"
#include "search/tree/bounder.hpp"
#include "tasks/ranking/subsets.hpp"

namespace dualmatch::ranking {

struct Lesson {
  std::vector<Choice> choices;
  double outside = kInfinity;  // a bound on the matchings of its set that the choices rule out
  pair_coupled::WarmStart start;
  double weight = 0.0;  // of the first relaxation
};

namespace {

// The relaxation is solved until it has less to give than this share of the way to the ceiling, and
// anew where pruning leaves no more than this share of the problem.
constexpr double kStallShare = 0.8;
constexpr double kShrinkShare = 0.6;

void raise(Outlook& outlook, double bound) {
  outlook.bound = std::max(outlook.bound, bound);
  for (double& leaving : outlook.leaving) leaving = std::max(leaving, bound);
}

class TermSubsets final : public Subsets {
 public:
  TermSubsets(const Problem& problem, const CostSurvey& survey, const Options& options)
      : problem_(&problem),
        settings_{survey, options.seed},
        precision_(options.gap, survey, problem.n_nodes()) {
    settings_.heuristics = Heuristics::kNoNeighbourhoods;  // the centre is nearly right
  }

  Sum score(const Matching& matching, Deadline& /*deadline*/) const override {
    return dualmatch::score(*problem_, matching);
  }

  void deviate(const Subset& subset, const Matching& centre, const Finder& find,
               Team& team) const override {
    const std::optional<Restriction> rest = rest_of(choices_of(subset), team);
    if (!rest) return;
    LocalSearch search(rest->problem(), settings_.survey, team.deadline());
    search.deviate(rest->project(centre), [&](const Matching& other) {
      team.deadline().check();
      const Matching whole = rest->lift(other);
      if (subset.contains(whole)) find(whole);  // local search may break a rule
    });
  }

  Outlook relax(const Subset& subset, const Matching& centre, double ceiling,
                Team& team) const override {
    auto lesson = std::make_shared<Lesson>();
    if (subset.lesson) *lesson = *subset.lesson;
    lesson->choices = choices_of(subset);
    Outlook outlook{-kInfinity, std::vector<double>(centre.size(), -kInfinity), lesson};
    while (narrow(*lesson, centre, ceiling, outlook, team)) {
    }
    return outlook;
  }

  void search(const Subset& subset, const Matching& centre, Search& search,
              Team& team) const override {
    const double outside = subset.lesson ? subset.lesson->outside : kInfinity;
    const std::optional<Restriction> rest = rest_of(choices_of(subset), team);
    if (!rest) {
      search.bound = outside;
      search.is_closed = true;
      return;
    }
    std::optional<pair_coupled::WarmStart> start;
    if (subset.lesson && !subset.lesson->start.empty())
      start = project(subset.lesson->start, *problem_, *rest, team.deadline());
    ExactSearch exact(rest->problem(), rest->project(centre), std::move(start), settings_,
                      team.deadline());
    exact.lower_ceiling(search.ceiling);
    double slack = 0.0;
    double cost = kInfinity;
    Sum paid;
    for (int blurred = 0; !exact.is_closed() && blurred <= Run::kPatience;) {
      if (cost < kInfinity && paid.value() < search.enough) return;
      exact.step(slack, team);
      search.bound = std::min(exact.bound(), outside);
      if (!exact.incumbent().matching()) continue;
      if (std::exchange(cost, exact.incumbent().cost()) != cost) {
        search.found.push_back(rest->lift(*exact.incumbent().matching()));
        paid = score(search.found.back(), team.deadline());
      }
      if (precision_.is_settled(exact.bound(), paid)) break;
      blurred += precision_.is_blurred(exact.bound(), paid) ? 1 : 0;
      slack = std::max(slack, precision_.slack(exact.bound(), cost));
    }
    search.is_closed = true;
  }

 private:
  // Empty where the rules contradict each other or the lesson.
  std::vector<Choice> choices_of(const Subset& subset) const {
    const Problem& problem = *problem_;
    std::vector<Choice> choices =
        subset.lesson ? subset.lesson->choices : std::vector<Choice>(count_states(problem));
    if (choices.empty()) return {};
    bool is_empty = false;
    const auto choose = [&](Index state, Choice choice) {
      is_empty = is_empty || (choices[state] != Choice::kOpen && choices[state] != choice);
      choices[state] = choice;
    };
    for (const auto& [node, label] : subset.banned) {
      const Index state = state_of(problem, node, label);
      if (state != kNoAssignment) choose(state, Choice::kRuledOut);
    }
    for (const auto& [node, label] : subset.kept) {
      if (label != kNoLabel) {
        choose(problem.find(node, label), Choice::kTaken);
        continue;
      }
      for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a)
        choose(a, Choice::kRuledOut);
    }
    return is_empty ? std::vector<Choice>() : choices;
  }

  std::optional<Restriction> rest_of(const std::vector<Choice>& choices, Team& team) const {
    if (choices.empty()) return {};
    return Restriction::make(*problem_, choices, team.deadline());
  }

  // Solves the relaxation of what the lesson leaves, and prunes. Says whether that is worth another
  // round.
  bool narrow(Lesson& lesson, const Matching& centre, double ceiling, Outlook& outlook,
              Team& team) const {
    const std::optional<Restriction> rest = rest_of(lesson.choices, team);
    if (!rest) {
      raise(outlook, lesson.outside);
      return false;
    }
    Bounder bounder(rest->problem(), project(lesson.start, *problem_, *rest, team.deadline()),
                    settings_.survey, team);
    const Cutoff cutoff{kInfinity, 0.0, {}, ceiling};
    while (!cutoff.excludes(bounder.bound()) &&
           (!bounder.is_worth_forking(cutoff, kStallShare) || bounder.tighten(team.deadline()))) {
      bounder.advance(team);
    }
    raise(outlook, std::min(bounder.bound(), lesson.outside));
    if (cutoff.excludes(bounder.bound())) return false;

    const Matching kept = rest->project(centre);
    const Pruning pruning = bounder.prune(cutoff, &kept, team);
    const std::vector<double> leaving = bound_leaving(*rest, bounder.state_bounds(), centre);
    for (std::size_t node = 0; node < leaving.size(); ++node) {
      outlook.leaving[node] =
          std::max(outlook.leaving[node], std::min(leaving[node], lesson.outside));
    }
    learn(lesson, *rest, bounder.relaxation(), pruning, team);
    return pruning.open_share > 0.0 && pruning.open_share <= kShrinkShare;
  }

  // For each node of the whole, the least bound of its states other than the centre's.
  std::vector<double> bound_leaving(const Restriction& rest,
                                    const std::vector<double>& state_bounds,
                                    const Matching& centre) const {
    std::vector<double> leaving(centre.size());
    for (std::size_t node = 0; node < leaving.size(); ++node)
      leaving[node] = rest.taken()[node] == centre[node] ? kInfinity : -kInfinity;
    for (Index node = 0; node < rest.problem().n_nodes(); ++node) {
      const Index whole = rest.whole_node(node);
      leaving[whole] = kInfinity;
      for_each_state(rest.problem(), node, [&](Index state) {
        if (label_of_state(*problem_, rest.whole_state(*problem_, state)) != centre[whole])
          leaving[whole] = std::min(leaving[whole], state_bounds[state]);
      });
    }
    return leaving;
  }

  void learn(Lesson& lesson, const Restriction& rest, const pair_coupled::LpSolver& relaxation,
             const Pruning& pruning, Team& team) const {
    lesson.outside = std::min(lesson.outside, pruning.bound);
    for (Index state = 0; state < count_states(rest.problem()); ++state) {
      if (pruning.choices[state] != Choice::kOpen)
        lesson.choices[rest.whole_state(*problem_, state)] = pruning.choices[state];
    }
    pair_coupled::WarmStart start = relaxation.save(team, &pruning.choices);
    if (lesson.weight == 0.0) lesson.weight = start.pace.weight;
    start.pace.iterations = 0;
    start.pace.weight = lesson.weight;  // a ban needs long dual steps, as a fork does
    lesson.start = lift(start, *problem_, rest, team.deadline());
  }

  const Problem* problem_;
  SearchSettings settings_;
  Precision precision_;
};

}  // namespace

std::unique_ptr<Subsets> subsets_of(const Problem& problem, const CostSurvey& survey,
                                    const Options& options) {
  return std::make_unique<TermSubsets>(problem, survey, options);
}

}  // namespace dualmatch::ranking
