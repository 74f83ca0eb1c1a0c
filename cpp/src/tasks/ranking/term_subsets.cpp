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
const double kStallShare = 0.1;
const double kShrinkShare = 0.6;

class TermSubsets final : public Subsets {
 public:
  TermSubsets(const Problem& problem, const CostSurvey& survey, const Options& options)
      : problem_(&problem),
        settings_{survey, options.seed},
        precision_(options.gap, survey, problem.n_nodes()) {}

  Sum score(const Matching& matching, Deadline& /*deadline*/) const override {
    return dualmatch::score(*problem_, matching);
  }

  void deviate(const Subset& subset, const Matching& centre, const Finder& find,
               Team& team) const override {
    const std::optional<Restriction> rest = restrict(choices_of(subset), team);
    if (!rest) return;
    LocalSearch search(rest->problem(), settings_.survey, team.deadline());
    search.deviate(rest->project(centre), [&](const Matching& other) {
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

  void search(const Subset& subset, const Matching& centre, double ceiling, const Finder& find,
              double& bound, Team& team) const override {
    const double outside = subset.lesson ? subset.lesson->outside : kInfinity;
    const std::optional<Restriction> rest = restrict(choices_of(subset), team);
    if (!rest) {
      bound = std::max(bound, outside);
      return;
    }
    std::optional<pair_coupled::WarmStart> start;
    if (subset.lesson && !subset.lesson->start.empty())
      start = project(subset.lesson->start, *problem_, *rest, team.deadline());
    ExactSearch search(rest->problem(), rest->project(centre), std::move(start), settings_,
                       team.deadline());
    search.lower_ceiling(ceiling);
    double slack = 0.0;
    double cost = kInfinity;
    Sum paid;
    for (int blurred = 0; !search.is_closed() && blurred <= Run::kPatience;) {
      search.step(slack, team);
      bound = std::max(bound, std::min(search.bound(), outside));
      if (!search.incumbent().matching()) continue;
      if (std::exchange(cost, search.incumbent().cost()) != cost) {
        const Matching best = rest->lift(*search.incumbent().matching());
        paid = score(best, team.deadline());
        find(best);
      }
      if (precision_.is_settled(search.bound(), paid)) break;
      blurred += precision_.is_blurred(search.bound(), paid) ? 1 : 0;
      slack = std::max(slack, precision_.slack(search.bound(), cost));
    }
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

  std::optional<Restriction> restrict(std::vector<Choice> choices, Team& team) const {
    if (choices.empty()) return {};
    return Restriction::make(*problem_, std::move(choices), team.deadline());
  }

  // Solves the relaxation of what the lesson leaves, and prunes. Says whether that is worth another
  // round.
  bool narrow(Lesson& lesson, const Matching& centre, double ceiling, Outlook& outlook,
              Team& team) const {
    const auto raise = [&](double& known, double inside) {
      known = std::max(known, std::min(inside, lesson.outside));
    };
    const std::optional<Restriction> rest = restrict(lesson.choices, team);
    const auto note = [&](double bound, std::vector<double> leaving) {
      raise(outlook.bound, bound);
      for (std::size_t node = 0; node < leaving.size(); ++node) {
        raise(outlook.leaving[node], leaving[node]);
      }
    };
    if (!rest) {
      note(kInfinity, std::vector<double>(centre.size(), kInfinity));
      return false;
    }
    const Problem& problem = rest->problem();
    Bounder bounder(problem, project(lesson.start, *problem_, *rest, team.deadline()),
                    settings_.survey, team);
    const Cutoff cutoff{kInfinity, 0.0, {}, ceiling};
    while (bounder.bound() < kInfinity && !cutoff.excludes(bounder.bound()) &&
           (!bounder.has_stalled(cutoff, kStallShare) || bounder.tighten(team.deadline()))) {
      bounder.advance(team);
    }
    if (bounder.bound() == kInfinity || cutoff.excludes(bounder.bound())) {
      note(bounder.bound(), std::vector<double>(centre.size(), bounder.bound()));
      return false;
    }
    const Matching kept = rest->project(centre);
    const Pruning pruning = bounder.prune(cutoff, &kept, team);

    // A node that has disappeared has its one state in all that is left.
    std::vector<double> leaving(centre.size());
    for (std::size_t node = 0; node < leaving.size(); ++node)
      leaving[node] = rest->taken()[node] == centre[node] ? kInfinity : bounder.bound();
    for (Index node = 0; node < problem.n_nodes(); ++node) {
      const Index whole = rest->whole_node(node);
      leaving[whole] = kInfinity;
      for_each_state(problem, node, [&](Index state) {
        if (label_of_state(*problem_, rest->whole_state(*problem_, state)) == centre[whole]) return;
        leaving[whole] =
            std::min(leaving[whole], std::max(bounder.bound(), bounder.state_bounds()[state]));
      });
    }
    note(bounder.bound(), std::move(leaving));

    lesson.outside = std::min(lesson.outside, pruning.bound);
    for (Index state = 0; state < count_states(problem); ++state) {
      if (pruning.choices[state] != Choice::kOpen)
        lesson.choices[rest->whole_state(*problem_, state)] = pruning.choices[state];
    }
    pair_coupled::WarmStart start = bounder.relaxation().save(team, &pruning.choices);
    if (lesson.weight == 0.0) lesson.weight = start.pace.weight;
    start.pace.iterations = 0;
    start.pace.weight = lesson.weight;  // as after a fork
    lesson.start = lift(start, *problem_, *rest, team.deadline());
    return pruning.open_share > 0.0 && pruning.open_share <= kShrinkShare;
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
