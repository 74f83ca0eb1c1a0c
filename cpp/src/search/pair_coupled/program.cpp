#include "search/pair_coupled/program.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "model/states.hpp"
#include "search/pair_coupled/sieve.hpp"
#include "support/memory.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {
namespace {

constexpr double kBytesPerTerm = 120.0;  // with the solver's arrays

Index add_row(Program& program, Index state, RowKey key, double floor, Pacer& pacer) {
  if (program.n_rows() == std::numeric_limits<Index>::max()) {
    throw LimitError("the relaxation of method 'auto' would have more than 2^31 rows");
  }
  append(program.row_state, state, pacer);
  append(program.row_key, key, pacer);
  append(program.row_floor, floor, pacer);
  return program.n_rows() - 1;
}

// Adds the pair terms and their rows, state by state. A term is met first from its lower node, and
// a state meets its terms in the order in which their other states are visited.
class PairBuilder {
 public:
  PairBuilder(Program& program, const WarmStart& start, Pacer& pacer)
      : program_(&program),
        problem_(program.problem),
        pacer_(&pacer),
        sieve_(*problem_, program.full_edges, start, pacer),
        multipliers_(
            group(start.multipliers, &WarmStart::Multiplier::state, count_states(*problem_))),
        next_term_(count_states(*problem_)),
        entries_(count_states(*problem_)),
        label_terms_(problem_->n_labels() + 1, 0),
        label_row_(problem_->n_labels() + 1, Program::kNoRow) {}

  void add_state(Index node, Index state) {
    list_terms(node, state);
    const Span<const Entry> entries(entries_.data(), n_entries_);
    for (const Entry& entry : entries) ++label_terms_[entry.label + 1];
    // A single term gets a label row too, if the start has a multiplier for it.
    for (const auto& multiplier : multipliers_[state]) label_terms_[multiplier.key.second + 1] *= 2;
    label_terms_[0] = 0;
    next_term_[state] = program_->n_terms();
    for (const Entry& entry : entries) {
      Index& label_row = label_row_[entry.label + 1];
      if (std::exchange(label_terms_[entry.label + 1], 0) > 1) {
        label_row = add_row(*program_, state, {-1, entry.label}, 0.0, *pacer_);
      }
      if (entry.node > node) {
        append(program_->term_rows, {entry.node_row, 0, label_row, 0}, *pacer_);
        append(program_->term_cost, entry.cost, *pacer_);
      } else {
        Program::TermRows& rows = program_->term_rows[next_term_[entry.state]++];
        rows[1] = entry.node_row;
        rows[3] = label_row;
      }
    }
    for (const Entry& entry : entries) label_row_[entry.label + 1] = Program::kNoRow;
    pacer_->advance(4 * (entries.size() + 1));
  }

 private:
  // A term of the current state, by its other end.
  struct Entry {
    Index state;
    Index node;
    Index label;
    Index node_row;
    double cost;
  };

  // The problem's terms of the current state; those before `next` have been seen.
  struct Partners {
    Span<const Index> states;
    Span<const double> costs;
    std::size_t next = 0;
  };

  void list_terms(Index node, Index state) {
    n_entries_ = 0;
    Partners partners;
    if (state < problem_->n_assignments()) {
      partners = {problem_->partners(state), problem_->partner_costs(state)};
    }
    for (const Sieve::EdgeEnd& side : sieve_.sides(node)) {
      list_rewards(state, problem_->first_assignment(side.other), partners);
      list_full_edge(state, side.own[Sieve::position(*problem_, node, state)], side, partners);
    }
    list_rewards(state, problem_->n_assignments(), partners);
  }

  // Those with the assignments before `end`.
  void list_rewards(Index state, Index end, Partners& partners) {
    Index row = Program::kNoRow;
    std::size_t k = partners.next;
    for (Index last = -1; k < partners.states.size() && partners.states[k] < end; ++k) {
      if (partners.costs[k] > 0.0) continue;
      const Index b = partners.states[k];
      const Index other = problem_->node(b);
      if (other != last) row = add_row(*program_, state, {other, -1}, 0.0, *pacer_);
      last = other;
      entries_[n_entries_++] = {b, other, problem_->label(b), row, partners.costs[k]};
    }
    partners.next = k;
  }

  void list_full_edge(Index state, double multiplier, const Sieve::EdgeEnd side,
                      Partners& partners) {
    const Problem& problem = *problem_;
    const Index row = program_->n_rows();
    const Index own_label = label_of_state(problem, state);
    const Index first = problem.first_assignment(side.other);
    const Index end = problem.first_assignment(side.other + 1);
    double nearest_far = kInfinity;
    std::size_t count = n_entries_;
    // Every entry is written and then kept or not, which spares a branch that cannot be predicted.
    const auto sift = [&](Index b, Index label, double cost, double theirs) {
      const double reduced = cost + (multiplier + theirs);  // the same from either end
      const bool is_near = reduced <= side.range;
      entries_[count] = {b, side.other, label, row, cost};
      count += is_near ? 1 : 0;
      const std::array<double, 2> if_far = {reduced, kInfinity};
      nearest_far = std::min(nearest_far, if_far[is_near ? 1 : 0]);
    };
    std::size_t k = partners.next;
    for (Index b = first; b < end; ++b) {
      const bool is_listed = k < partners.states.size() && partners.states[k] == b;
      const double cost = is_listed ? partners.costs[k++] : 0.0;
      if (problem.label(b) != own_label) sift(b, problem.label(b), cost, side.theirs[b - first]);
    }
    if (problem.unassigned(side.other) < kInfinity) {
      sift(no_label_state(problem, side.other), kNoLabel, 0.0, side.theirs[end - first]);
    }
    partners.next = k;
    n_entries_ = count;
    add_row(*program_, state, {side.other, -1}, Sieve::floor(multiplier, nearest_far), *pacer_);
    pacer_->advance(end - first);
  }

  Program* program_;
  const Problem* problem_;
  Pacer* pacer_;
  Sieve sieve_;
  std::vector<Span<const WarmStart::Multiplier>> multipliers_;  // each state's at the start
  std::vector<std::size_t> next_term_;  // a state's first term that lacks its upper node's rows
  std::vector<Entry> entries_;
  std::size_t n_entries_ = 0;
  std::vector<Index> label_terms_;  // both indexed by label + 1
  std::vector<Index> label_row_;
};

// Adds the triple terms and their rows, one triangle of nodes at a time.
class TripleBuilder {
 public:
  TripleBuilder(Program& program, Pacer& pacer)
      : program_(&program),
        problem_(program.problem),
        pacer_(&pacer),
        row_of_(count_states(*problem_), Program::kNoRow),
        budget_(cell_budget(problem_->triples().size())) {}

  void add_all() {
    std::vector<TripleTerm> terms;
    const std::vector<TripleTerm>& all = problem_->triples();
    // The terms are already in order of their first node.
    for (auto next = all.begin(); next != all.end();) {
      const auto same_first = [&](const TripleTerm& t) { return nodes(t)[0] == nodes(*next)[0]; };
      terms.assign(next, std::partition_point(next, all.end(), same_first));
      next += static_cast<std::ptrdiff_t>(terms.size());
      std::stable_sort(terms.begin(), terms.end(), [&](const auto& s, const auto& t) {
        pacer_->advance(1);
        return nodes(s) < nodes(t);
      });
      for (std::size_t begin = 0, end = 0; begin < terms.size(); begin = end) {
        while (end < terms.size() && nodes(terms[end]) == nodes(terms[begin])) ++end;
        const std::size_t before = program_->n_terms();
        add_triangle({terms.data() + begin, end - begin});
        pacer_->advance(8 * (program_->n_terms() - before + end - begin));
      }
    }
  }

 private:
  using Triangle = std::array<Index, 3>;

  Triangle nodes(const TripleTerm& term) const {
    return {problem_->node(term.a), problem_->node(term.b), problem_->node(term.c)};
  }

  void add_triangle(Span<const TripleTerm> terms) {
    // With fewer positive costs than this, a matching avoids them too easily to be worth a table.
    constexpr double kCellsPerPositive = 30.0;
    triangle_ = nodes(terms[0]);
    const Index first_row = program_->n_rows();
    double cells = 1.0;
    for (const Index node : triangle_) cells *= count_node_states(*problem_, node);
    const auto positives = static_cast<double>(
        std::count_if(terms.begin(), terms.end(), [](const auto& t) { return t.cost > 0.0; }));
    if (cells <= std::min(budget_, kCellsPerPositive * positives)) {
      budget_ -= cells;
      add_full(terms);
    } else {
      for (const TripleTerm& term : terms) {
        if (term.cost < 0.0) add_term(term);
      }
    }
    for (Index row = first_row; row < program_->n_rows(); ++row) {
      row_of_[program_->row_state[row]] = Program::kNoRow;
    }
  }

  void add_full(Span<const TripleTerm> terms) {
    for (int side = 0; side < 3; ++side) {
      for_each_state(*problem_, triangle_[side],
                     [&](Index state) { row(state, side, -kInfinity); });
    }
    const auto clash = [this](Index s, Index t) {
      const Index label = label_of_state(*problem_, s);
      return label != kNoLabel && label == label_of_state(*problem_, t);
    };
    const TripleTerm* next = terms.begin();
    for_each_state(*problem_, triangle_[0], [&](Index a) {
      for_each_state(*problem_, triangle_[1], [&](Index b) {
        for_each_state(*problem_, triangle_[2], [&](Index c) {
          const bool listed = next != terms.end() && next->a == a && next->b == b && next->c == c;
          const double cost = listed ? (next++)->cost : 0.0;
          if (cost < kInfinity && !clash(a, b) && !clash(a, c) && !clash(b, c)) {
            add_term({a, b, c, cost});
          }
        });
      });
    });
  }

  void add_term(const TripleTerm& term) {
    append(program_->term_rows,
           {row(term.a, 0, 0.0), row(term.b, 1, 0.0), row(term.c, 2, 0.0), Program::kNoRow},
           *pacer_);
    append(program_->term_cost, term.cost, *pacer_);
  }

  Index row(Index state, int side, double floor) {
    if (row_of_[state] == Program::kNoRow) {
      const RowKey others(triangle_[side == 0 ? 1 : 0], triangle_[side == 2 ? 1 : 2]);
      row_of_[state] = add_row(*program_, state, others, floor, *pacer_);
    }
    return row_of_[state];
  }

  Program* program_;
  const Problem* problem_;
  Pacer* pacer_;
  std::vector<Index> row_of_;  // each state's row in the current triangle
  double budget_;
  Triangle triangle_{};
};

}  // namespace

Program::Program(const Problem& source, const WarmStart& start, Deadline& deadline)
    : problem(&source), term_cuts{0}, row_cuts{kNoRow + 1} {
  Pacer pacer(deadline);
  full_edges = choose_full_edges(source, start.full_edges, deadline);
  auto size = static_cast<double>(source.n_pairs() + source.triples().size());
  size = std::max(size, count_cells(source, full_edges));
  if (size > cell_budget(0)) {
    require_memory(size * kBytesPerTerm, "the relaxation of method 'auto'",
                   "use method 'amp-o', or fewer assignments");
  }
  term_rows.reserve(static_cast<std::size_t>(size));
  term_cost.reserve(static_cast<std::size_t>(size));

  add_row(*this, count_states(source), {-1, -1}, 0.0, pacer);
  PairBuilder pairs(*this, start, pacer);
  for (Index node = 0; node < source.n_nodes(); ++node) {
    for_each_state(source, node, [&](Index state) { pairs.add_state(node, state); });
    term_cuts.push_back(n_terms());
    row_cuts.push_back(n_rows());
  }
  n_pair_terms = n_terms();
  n_pair_rows = n_rows();
  if (!source.triples().empty()) TripleBuilder(*this, pacer).add_all();
}

}  // namespace dualmatch::pair_coupled
