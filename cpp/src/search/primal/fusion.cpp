#include "search/primal/fusion.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "model/states.hpp"
#include "support/disjoint_sets.hpp"

namespace dualmatch {
namespace {

// A literal is 2 * variable + value; a variable is 1 where the second matching is taken.
constexpr Index kAlways = -1;
constexpr Index kNever = -2;

// A cost that counts when all its literals hold.
struct Clause {
  std::array<Index, 3> literals;
  double cost;
};

class BinaryProblem {
 public:
  BinaryProblem(Index n_variables, const CostSurvey& survey, Deadline& deadline)
      : clauses_of_(n_variables), survey_(survey), pacer_(deadline) {}

  void add(std::array<Index, 3> literals, double cost) {
    pacer_.advance(1);
    if (cost == 0.0 || *std::min_element(literals.begin(), literals.end()) == kNever) return;
    if (*std::max_element(literals.begin(), literals.end()) == kAlways) return;
    for (const Index literal : literals) {
      if (literal < 0) continue;
      std::vector<std::size_t>& own = clauses_of_[literal / 2];
      if (own.empty() || own.back() != clauses_.size()) own.push_back(clauses_.size());
    }
    clauses_.push_back({literals, survey_.limited(cost)});
  }

  std::vector<char> minimize() {
    values_.assign(clauses_of_.size(), 1);
    descend();
    drop_bad_clusters();
    descend();
    return values_;
  }

 private:
  double paid(const Clause& clause) const {
    const auto holds = [this](Index literal) {
      return literal < 0 || values_[literal / 2] == literal % 2;
    };
    return std::all_of(clause.literals.begin(), clause.literals.end(), holds) ? clause.cost : 0.0;
  }

  // Returns the change in cost.
  double flip(std::size_t variable) {
    double change = 0.0;
    for (const std::size_t k : clauses_of_[variable]) change -= paid(clauses_[k]);
    values_[variable] = values_[variable] == 0 ? 1 : 0;
    for (const std::size_t k : clauses_of_[variable]) change += paid(clauses_[k]);
    pacer_.advance(2 * clauses_of_[variable].size());
    return change;
  }

  void descend() {
    constexpr int kMostPasses = 10;
    bool moved = true;
    for (int pass = 0; moved && pass < kMostPasses; ++pass) {
      moved = false;
      for (std::size_t variable = 0; variable < values_.size(); ++variable) {
        if (flip(variable) < 0.0) {
          moved = true;
        } else {
          values_[variable] = values_[variable] == 0 ? 1 : 0;
        }
      }
    }
  }

  // The connected sets of variables at 1 do not interact: each goes back to 0 unless it gains.
  void drop_bad_clusters() {
    const auto count = static_cast<Index>(values_.size());
    DisjointSets clusters(count);
    for (const Clause& clause : clauses_) {
      Index last = -1;
      for (const Index literal : clause.literals) {
        if (literal < 0 || values_[literal / 2] == 0) continue;
        if (last >= 0) clusters.join(last, literal / 2);
        last = literal / 2;
      }
    }
    const std::vector<char> before = values_;
    std::vector<double> gain(count, 0.0);
    for (Index variable = 0; variable < count; ++variable) {
      if (before[variable] != 0) gain[clusters.find(variable)] += flip(variable);
    }
    for (Index variable = 0; variable < count; ++variable) {
      if (before[variable] != 0 && gain[clusters.find(variable)] > 0.0) values_[variable] = 1;
    }
  }

  std::vector<Clause> clauses_;
  std::vector<std::vector<std::size_t>> clauses_of_;
  std::vector<char> values_;
  CostSurvey survey_;
  Pacer pacer_;
};

// For each node where the matchings differ, the number of its path or cycle; else -1.
std::vector<Index> number_alternations(const Problem& problem, const Matching& first,
                                       const Matching& second, Index& count) {
  std::vector<Index> holder(problem.n_labels(), -1);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (first[node] != kNoLabel) holder[first[node]] = node;
  }
  DisjointSets paths(problem.n_nodes());
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (second[node] != kNoLabel && holder[second[node]] >= 0)
      paths.join(node, holder[second[node]]);
  }
  std::vector<Index> variable(problem.n_nodes(), -1);
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (first[node] == second[node]) continue;
    variable[node] = paths.find(node) == node ? count++ : variable[paths.find(node)];
  }
  return variable;
}

}  // namespace

Matching fuse(const Problem& problem, const CostSurvey& survey, const Matching& first,
              const Matching& second, Deadline& deadline) {
  Index count = 0;
  const std::vector<Index> variable = number_alternations(problem, first, second, count);
  if (count == 0) return first;
  std::vector<Index> literal(unused_state(problem, 0), kNever);
  std::vector<Index> differing;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    for (const Index value : {0, 1}) {
      const Index state = state_of(problem, node, (value == 0 ? first : second)[node]);
      literal[state] = variable[node] < 0 ? kAlways : (2 * variable[node]) + value;
      if (variable[node] >= 0) differing.push_back(state);
    }
  }

  Pacer pacer(deadline);
  BinaryProblem binary(count, survey, deadline);
  for (const Index state : differing) {
    binary.add({literal[state], kAlways, kAlways}, cost_of_state(problem, state));
    if (state >= problem.n_assignments()) continue;
    binary.add({literal[state], kAlways, kAlways}, -problem.unused(problem.label(state)));
    const auto partners = problem.partners(state);
    pacer.advance(partners.size());
    for (std::size_t k = 0; k < partners.size(); ++k) {
      const Index other = literal[partners[k]];
      if (other == kNever || (other != kAlways && partners[k] < state)) continue;
      binary.add({literal[state], other, kAlways}, problem.partner_costs(state)[k]);
    }
  }
  for (const TripleTerm& term : problem.triples()) {
    binary.add({literal[term.a], literal[term.b], literal[term.c]}, term.cost);
  }

  const std::vector<char> values = binary.minimize();
  Matching fused = first;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (variable[node] >= 0 && values[variable[node]] != 0) fused[node] = second[node];
  }
  return fused;
}

}  // namespace dualmatch
