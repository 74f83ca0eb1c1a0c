#include "search/primal/greedy.hpp"

#include <numeric>
#include <utility>

#include "model/states.hpp"
#include "support/paced.hpp"

namespace dualmatch {
namespace {

// Hands out every node once, each a random neighbour of those before it where there is one.
class Frontier {
 public:
  Frontier(Index n_nodes, Random& random) : seeds_(n_nodes), seen_(n_nodes, 0), random_(&random) {
    std::iota(seeds_.begin(), seeds_.end(), 0);
    random.shuffle(seeds_);
  }

  void reach(Index node) {
    if (std::exchange(seen_[node], 1) == 0) reached_.push_back(node);
  }

  Index next() {
    for (; reached_.empty(); seeds_.pop_back()) reach(seeds_.back());
    std::swap(reached_[random_->below(reached_.size())], reached_.back());
    const Index node = reached_.back();
    reached_.pop_back();
    return node;
  }

 private:
  std::vector<Index> seeds_;
  std::vector<Index> reached_;
  std::vector<char> seen_;
  Random* random_;
};

}  // namespace

Greedy::Greedy(const Problem& problem)
    : problem_(&problem),
      start_(count_states(problem)),
      first_guess_(problem.n_nodes() + problem.n_labels() + 1, 0) {
  for (Index state = 0; state < count_states(problem); ++state) {
    start_[state] = cost_of_state(problem, state);
  }
}

Greedy::Greedy(const pair_coupled::LpSolver& relaxation, Deadline& deadline)
    : problem_(relaxation.program().problem),
      start_(relaxation.certificate().reduced_state_costs()),
      first_guess_(problem_->n_nodes() + problem_->n_labels() + 1, 0) {
  const pair_coupled::Program& program = relaxation.program();
  Pacer pacer(deadline);
  const auto for_each_guess = [&](const auto& visit) {
    for_each_paced(1, program.n_pair_rows, pacer, [&](std::size_t row) {
      const double correction =
          relaxation.point().multiplier[row] - relaxation.certificate().row_charges()[row];
      if (correction == 0.0 || correction == -kInfinity) return;
      visit(pair_coupled::vertex_of(*problem_, program.row_key[row]),
            Guess{program.row_state[row], correction});
    });
  };
  for_each_guess([&](Index vertex, const Guess&) { ++first_guess_[vertex]; });
  std::partial_sum(first_guess_.begin(), first_guess_.end(), first_guess_.begin());
  grow(guesses_, first_guess_.back(), pacer);
  for_each_guess(
      [&](Index vertex, const Guess& guess) { guesses_[--first_guess_[vertex]] = guess; });
}

Matching Greedy::draw(const TripleIndex& triples, double noise, Random& random,
                      Deadline& deadline) const {
  const Problem& problem = *problem_;
  Pacer pacer(deadline);
  std::vector<double> costs = start_;
  const double trust = random.uniform();
  for (Index state = 0; state < count_states(problem); ++state) {
    if (costs[state] == kInfinity) continue;
    costs[state] = (trust * costs[state]) + ((1 - trust) * cost_of_state(problem, state)) +
                   (noise * random.uniform());
  }
  std::vector<char> is_used(problem.n_labels(), 0);
  std::vector<char> is_taken(problem.n_assignments(), 0);
  Matching matching(problem.n_nodes(), kNoLabel);
  Frontier frontier(problem.n_nodes(), random);
  const auto withdraw_guesses = [&](Index vertex) {
    for (const Guess& guess : guesses_about(vertex)) costs[guess.state] += trust * guess.correction;
    pacer.advance(guesses_about(vertex).size() + 10);
  };
  for (Index step = 0; step < problem.n_nodes(); ++step) {
    const Index node = frontier.next();
    Index best = no_label_state(problem, node);
    for (Index a = problem.first_assignment(node); a < problem.first_assignment(node + 1); ++a) {
      if (is_used[problem.label(a)] == 0 && costs[a] < costs[best]) best = a;
    }
    withdraw_guesses(node);
    if (best >= problem.n_assignments()) continue;
    matching[node] = problem.label(best);
    is_used[matching[node]] = 1;
    withdraw_guesses(problem.n_nodes() + matching[node]);
    const auto partners = problem.partners(best);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      costs[partners[k]] += problem.partner_costs(best)[k];
      frontier.reach(problem.node(partners[k]));
    }
    is_taken[best] = 1;
    for (const auto& [b, c, cost] : triples.of(best)) {
      if (is_taken[b] != 0) costs[c] += cost;
      if (is_taken[c] != 0) costs[b] += cost;
      for (const Index end : {b, c}) frontier.reach(problem.node(end));
    }
    pacer.advance(partners.size() + triples.of(best).size());
  }
  return matching;
}

}  // namespace dualmatch
