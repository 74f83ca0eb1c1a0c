#include <algorithm>
#include <tuple>
#include <vector>

#include "model/states.hpp"
#include "search/pair_coupled/builders.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {
namespace {

// Adds the triple terms and their rows, one triangle of nodes at a time.
class TripleBuilder {
 public:
  TripleBuilder(Program& program, Pacer& pacer)
      : program_(&program),
        problem_(program.problem),
        pacer_(&pacer),
        row_of_(count_states(*problem_), Program::kNoRow) {}

  void add_all() {
    const std::vector<TripleTerm>& all = problem_->triples();
    auto next = all.begin();  // they are in order of their first node
    auto block = program_->blocks.list.begin();
    for (Index node = 0; node < problem_->n_nodes(); ++node) {
      const auto end = std::partition_point(
          next, all.end(), [&](const TripleTerm& term) { return problem_->node(term.a) == node; });
      terms_.clear();
      for (; block != program_->blocks.list.end() && block->nodes[0] == node; ++block) {
        if (block->order() == 3) list_block(*block, next, end);
      }
      for (; next != end; ++next) {
        if (next->cost < 0.0) terms_.push_back({nodes(*next), *next});
        program_->has_sparse_costs = program_->has_sparse_costs || next->cost > 0.0;
        pacer_->advance(1);
      }
      add_triangles();
    }
  }

 private:
  using TermIterator = std::vector<TripleTerm>::const_iterator;

  // A term, or with no ends the mark of a block.
  struct Entry {
    Scope nodes;
    TripleTerm term;
    const Block* block = nullptr;
  };

  Scope nodes(const TripleTerm& term) const {
    return {problem_->node(term.a), problem_->node(term.b), problem_->node(term.c)};
  }

  // All its terms but the rewards.
  void list_block(const Block& block, TermIterator next, TermIterator end) {
    const Problem& problem = *problem_;
    const Blocks& blocks = program_->blocks;
    terms_.push_back({block.nodes, {kNoAssignment, kNoAssignment, kNoAssignment, 0.0}, &block});
    for (const Index a : blocks.members_of(block, 0)) {
      for (const Index b : blocks.members_of(block, 1)) {
        if (problem.label(a) == problem.label(b)) continue;
        const Index first = blocks.members_of(block, 2)[0];
        next = std::partition_point(next, end, [&](const TripleTerm& term) {
          return std::tie(term.a, term.b, term.c) < std::tie(a, b, first);
        });
        for (const Index c : blocks.members_of(block, 2)) {
          const auto is_in_line = [&] { return next != end && next->a == a && next->b == b; };
          while (is_in_line() && next->c < c) ++next;
          const double cost = is_in_line() && next->c == c ? next->cost : 0.0;
          const bool clashes =
              problem.label(c) == problem.label(a) || problem.label(c) == problem.label(b);
          if (cost >= 0.0 && cost < kInfinity && !clashes)
            terms_.push_back({block.nodes, {a, b, c, cost}});
        }
        pacer_->advance(16 + block.cuts[3] - block.cuts[2]);
      }
    }
  }

  void add_triangles() {
    std::sort(terms_.begin(), terms_.end(), [this](const Entry& s, const Entry& t) {
      pacer_->advance(1);
      return std::tie(s.nodes[1], s.nodes[2], s.term.a, s.term.b, s.term.c) <
             std::tie(t.nodes[1], t.nodes[2], t.term.a, t.term.b, t.term.c);
    });
    for (auto entry = terms_.begin(); entry != terms_.end();) {
      triangle_ = entry->nodes;
      const Index first_row = program_->n_rows();
      for (; entry != terms_.end() && entry->nodes == triangle_; ++entry) {
        if (entry->block != nullptr) {
          add_member_rows(*entry->block);
        } else {
          add_term(entry->term);
        }
      }
      for (Index row = first_row; row < program_->n_rows(); ++row) {
        row_of_[program_->row_state[row]] = Program::kNoRow;
      }
    }
  }

  void add_member_rows(const Block& block) {
    for (int side = 0; side < 3; ++side) {
      for (std::uint32_t k = block.cuts[side]; k < block.cuts[side + 1]; ++k) {
        program_->member_row[k] = row(program_->blocks.members[k], side);
      }
    }
  }

  void add_term(const TripleTerm& term) {
    append(program_->term_rows, {row(term.a, 0), row(term.b, 1), row(term.c, 2), Program::kNoRow},
           *pacer_);
    append(program_->term_cost, term.cost, *pacer_);
    pacer_->advance(8);
  }

  Index row(Index state, int side) {
    if (row_of_[state] == Program::kNoRow) {
      const RowKey others(triangle_[side == 0 ? 1 : 0], triangle_[side == 2 ? 1 : 2]);
      row_of_[state] = program_->add_row(state, others, 0.0, *pacer_);
    }
    return row_of_[state];
  }

  Program* program_;
  const Problem* problem_;
  Pacer* pacer_;
  std::vector<Index> row_of_;  // each state's row in the current triangle
  std::vector<Entry> terms_;   // of the current first node
  Scope triangle_{};
};

}  // namespace

void add_triple_terms(Program& program, Pacer& pacer) { TripleBuilder(program, pacer).add_all(); }

}  // namespace dualmatch::pair_coupled
