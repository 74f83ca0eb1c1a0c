#include "relaxations/pair_coupled/program.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <tuple>

#include "model/memory.hpp"
#include "model/paced.hpp"
#include "model/states.hpp"

namespace dualmatch::pair_coupled {
namespace {

// Full edges, and full triangles too, may have this many terms, and more with a larger problem.
constexpr double kFreeCells = 2e6;
constexpr double kCellsPerTerm = 4.0;
constexpr double kBytesPerTerm = 120.0;  // with the solver's arrays

double count_node_states(const Problem& problem, Index node) {
  return problem.first_assignment(node + 1) - problem.first_assignment(node) +
         (problem.unassigned(node) < kInfinity ? 1 : 0);
}

Index add_row(Program& program, Index state, RowKey key, bool is_equality, Pacer& pacer) {
  if (program.n_rows() == std::numeric_limits<Index>::max()) {
    throw LimitError("the relaxation of method 'auto' would have more than 2^31 rows");
  }
  append(program.row_state, state, pacer);
  append(program.row_key, key, pacer);
  append(program.row_is_equality, is_equality ? 1 : 0, pacer);
  return program.n_rows() - 1;
}

// Adds the pair terms and their rows, state by state. A term is met first from its lower node, and
// a state meets its terms in the order in which their other states are visited.
class PairBuilder {
 public:
  PairBuilder(Program& program, Pacer& pacer)
      : program_(&program),
        problem_(program.problem),
        pacer_(&pacer),
        full_neighbours_(problem_->n_nodes()),
        next_term_(count_states(*problem_)),
        label_terms_(problem_->n_labels() + 1, 0),
        label_row_(problem_->n_labels() + 1, Program::kNoRow) {
    for (const auto& [lower, upper] : program.full_edges) {
      full_neighbours_[lower].push_back(upper);
      full_neighbours_[upper].push_back(lower);
    }
  }

  void add_state(Index node, Index state) {
    list_terms(node, state);
    next_term_[state] = program_->n_terms();
    label_terms_[0] = 0;
    for (const Entry& entry : entries_) {
      Index& label_row = label_row_[entry.label + 1];
      if (program_->has_label_rows && label_terms_[entry.label + 1] > 1) {
        label_row = add_row(*program_, state, {-1, entry.label}, false, *pacer_);
        label_terms_[entry.label + 1] = 0;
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
    for (const Entry& entry : entries_) {
      label_terms_[entry.label + 1] = 0;
      label_row_[entry.label + 1] = Program::kNoRow;
    }
    pacer_->advance(4 * (entries_.size() + 1));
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

  void list_terms(Index node, Index state) {
    entries_.clear();
    const bool is_assignment = state < problem_->n_assignments();
    const auto partners = is_assignment ? problem_->partners(state) : Span<const Index>();
    const auto costs = is_assignment ? problem_->partner_costs(state) : Span<const double>();
    const Index own_label = label_of_state(*problem_, state);
    std::size_t k = 0;
    const auto list_sparse_before = [&](Index end) {
      Index row = Program::kNoRow;
      for (Index last = -1; k < partners.size() && partners[k] < end; ++k) {
        if (costs[k] > 0.0) continue;
        const Index other = problem_->node(partners[k]);
        if (other != last) row = add_row(*program_, state, {other, -1}, false, *pacer_);
        last = other;
        list({partners[k], other, problem_->label(partners[k]), row, costs[k]});
      }
    };
    for (const Index other : full_neighbours_[node]) {
      list_sparse_before(problem_->first_assignment(other));
      const Index row = add_row(*program_, state, {other, -1}, true, *pacer_);
      for_each_state(*problem_, other, [&](Index b) {
        const double cost = k < partners.size() && partners[k] == b ? costs[k++] : 0.0;
        const Index label = label_of_state(*problem_, b);
        if (cost < kInfinity && (label != own_label || label == kNoLabel)) {
          list({b, other, label, row, cost});
        }
      });
    }
    list_sparse_before(problem_->n_assignments());
  }

  void list(const Entry& entry) {
    entries_.push_back(entry);
    ++label_terms_[entry.label + 1];
  }

  Program* program_;
  const Problem* problem_;
  Pacer* pacer_;
  std::vector<std::vector<Index>> full_neighbours_;
  std::vector<std::size_t> next_term_;  // a state's first term that lacks its upper node's rows
  std::vector<Entry> entries_;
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
        budget_(kFreeCells + (kCellsPerTerm * static_cast<double>(problem_->triples().size()))) {}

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
      for_each_state(*problem_, triangle_[side], [&](Index state) { row(state, side, true); });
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
           {row(term.a, 0, false), row(term.b, 1, false), row(term.c, 2, false), Program::kNoRow},
           *pacer_);
    append(program_->term_cost, term.cost, *pacer_);
  }

  Index row(Index state, int side, bool is_equality) {
    if (row_of_[state] == Program::kNoRow) {
      const RowKey others(triangle_[side == 0 ? 1 : 0], triangle_[side == 2 ? 1 : 2]);
      row_of_[state] = add_row(*program_, state, others, is_equality, *pacer_);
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

double count_cells(const Problem& problem, const Edge& edge) {
  return count_node_states(problem, edge.first) * count_node_states(problem, edge.second);
}

std::vector<Edge> choose_full_edges(const Problem& problem, std::vector<Edge> edges,
                                    Deadline& deadline) {
  Pacer pacer(deadline);
  double budget = kFreeCells + (kCellsPerTerm * static_cast<double>(problem.n_pairs()));
  for (const Edge& edge : edges) budget -= count_cells(problem, edge);
  std::vector<std::pair<double, Edge>> candidates;
  std::vector<Index> positives(problem.n_nodes(), 0);
  std::vector<Index> others;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const Index end = problem.first_assignment(node + 1);
    for (Index a = problem.first_assignment(node); a < end; ++a) {
      const auto partners = problem.partners(a);
      const auto costs = problem.partner_costs(a);
      for (std::size_t k = partners.size(); k > 0 && partners[k - 1] >= end; --k) {
        const Index other = problem.node(partners[k - 1]);
        if (costs[k - 1] > 0.0 && positives[other]++ == 0) others.push_back(other);
      }
      pacer.advance(partners.size());
    }
    for (const Index other : others) {
      const Edge edge(node, other);
      const double cells_per_positive = count_cells(problem, edge) / positives[other];
      positives[other] = 0;
      if (std::binary_search(edges.begin(), edges.end(), edge)) continue;
      candidates.emplace_back(cells_per_positive, edge);
    }
    others.clear();
  }
  std::sort(candidates.begin(), candidates.end());
  for (const auto& [cells_per_positive, edge] : candidates) {
    if (count_cells(problem, edge) > budget) continue;
    budget -= count_cells(problem, edge);
    edges.push_back(edge);
  }
  std::sort(edges.begin(), edges.end());
  return edges;
}

Program::Program(const Problem& source, const std::vector<Edge>& keep_full, bool label_rows,
                 Deadline& deadline)
    : problem(&source), has_label_rows(label_rows) {
  Pacer pacer(deadline);
  full_edges = choose_full_edges(source, keep_full, deadline);
  auto size = static_cast<double>(source.n_pairs() + source.triples().size());
  double cells = 0.0;
  for (const Edge& edge : full_edges) cells += count_cells(source, edge);
  size = std::max(size, cells);
  if (size > kFreeCells) {
    require_memory(size * kBytesPerTerm, "the relaxation of method 'auto'",
                   "use method 'amp-o', or fewer assignments");
  }
  term_rows.reserve(static_cast<std::size_t>(size));
  term_cost.reserve(static_cast<std::size_t>(size));

  add_row(*this, count_states(source), {-1, -1}, false, pacer);
  PairBuilder pairs(*this, pacer);
  for (Index node = 0; node < source.n_nodes(); ++node) {
    for_each_state(source, node, [&](Index state) { pairs.add_state(node, state); });
  }
  n_pair_terms = n_terms();
  n_pair_rows = n_rows();
  if (!source.triples().empty()) TripleBuilder(*this, pacer).add_all();
}

}  // namespace dualmatch::pair_coupled
