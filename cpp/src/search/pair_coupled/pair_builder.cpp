#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "model/states.hpp"
#include "search/pair_coupled/builders.hpp"
#include "search/pair_coupled/sieve.hpp"
#include "support/paced.hpp"

namespace dualmatch::pair_coupled {
namespace {

// An assignment's place in a block of two nodes.
struct Seat {
  Index other;           // node
  std::uint32_t member;  // all three count among the blocks' members
  std::uint32_t first_opposite;
  std::uint32_t end_opposite;
};

// Each state's seats, in ascending order of the other node.
class Seats {
 public:
  Seats(const Blocks& blocks, Index n_states, Pacer& pacer) : first_(n_states + 2, 0) {
    const auto for_each_seat = [&](const auto& visit) {
      for (const Block& block : blocks.list) {
        for (int side = 0; side < 2 && block.order() == 2; ++side) {
          for (std::uint32_t k = block.cuts[side]; k < block.cuts[side + 1]; ++k) {
            visit(blocks.members[k],
                  Seat{block.nodes[1 - side], k, block.cuts[1 - side], block.cuts[2 - side]});
          }
        }
        pacer.advance(block.cuts[3] - block.cuts[0]);
      }
    };
    for_each_seat([&](Index a, const Seat&) { ++first_[a + 2]; });
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    grow(seats_, first_.back(), pacer);
    for_each_seat([&](Index a, const Seat& seat) { seats_[first_[a + 1]++] = seat; });
  }

  Span<const Seat> of(Index state) const {
    return {seats_.data() + first_[state], first_[state + 1] - first_[state]};
  }

 private:
  std::vector<std::uint32_t> first_;
  std::vector<Seat> seats_;
};

// Lists each state's terms and makes its rows. A term is listed from both its ends, and the two
// halves find each other by their order: a state lists its terms as their other ends are visited.
class PairBuilder {
 public:
  PairBuilder(Program& program, const WarmStart& start, Pacer& pacer)
      : program_(&program),
        problem_(program.problem),
        pacer_(&pacer),
        n_nodes_(problem_->n_nodes()),
        has_label_edges_(!program.full_edges.empty() &&
                         program.full_edges.back().first >= n_nodes_),
        sieve_(*problem_, program.full_edges, start, pacer),
        seats_(program.blocks, count_states(*problem_), pacer),
        multipliers_(
            group(start.multipliers, &WarmStart::Multiplier::state, count_states(*problem_))),
        next_term_(count_states(*problem_)),
        entries_(count_states(*problem_) + 1),
        vertices_(n_nodes_ + problem_->n_labels() + 1),
        cost_with_(has_label_edges_ ? count_states(*problem_) : 0, 0.0),
        listed_by_(cost_with_.size(), -1),
        deferred_of_(cost_with_.size()) {}

  void add_all() {
    for (Index node = 0; node < n_nodes_; ++node) {
      for_each_state(*problem_, node, [&](Index state) { add_state(state, node); });
      program_->term_cuts.push_back(program_->n_terms());
      program_->row_cuts.push_back(program_->n_rows());
    }
    program_->n_node_terms = program_->n_terms();
    for (Index label = 0; label < problem_->n_labels() && has_label_edges_; ++label) {
      if (problem_->unused(label) < kInfinity) add_state(unused_state(*problem_, label), -1);
      program_->row_cuts.push_back(program_->n_rows());
      for_each_state_of_vertex(*problem_, n_nodes_ + label, [&](Index state) {
        const auto [begin, end] = deferred_of_[state];
        add_terms(state, n_nodes_ + label, {deferred_.data() + begin, end - begin});
      });
      program_->term_cuts.push_back(program_->n_terms());
    }
    program_->has_sparse_costs = program_->has_sparse_costs || n_left_out_ > 0;
  }

 private:
  // A term of the current state, by its other end.
  struct Entry {
    Index state;
    Index vertex;  // the one that the term's own row sums over
    Index own_row;
    Index coupling;  // the state's other vertex, or -1; later the row that sums over it
    double cost;
  };

  // What the current state has to do with a node or label.
  struct Vertex {
    Index row = Program::kNoRow;
    Index n_coupled = 0;
    bool is_full = false;  // for a label: it forms a full edge with the state's
  };

  // The problem's terms of the current state; those before `next` have been seen.
  struct Partners {
    Span<const Index> states;
    Span<const double> costs;
    std::size_t next = 0;

    double take(Index b) { return next < states.size() && states[next] == b ? costs[next++] : 0.0; }
  };

  Vertex& vertex(Index number) { return vertices_[number + 1]; }

  void add_state(Index state, Index node) {
    state_ = state;
    label_ = label_of_state(*problem_, state);
    n_entries_ = 0;
    const Index first_row = program_->n_rows();
    Partners partners;
    if (state < problem_->n_assignments()) {
      partners = {problem_->partners(state), problem_->partner_costs(state)};
    }
    const auto label_sides =
        label_ >= 0 ? sieve_.sides(n_nodes_ + label_) : Span<const Sieve::EdgeEnd>();
    for (const Sieve::EdgeEnd& side : label_sides) vertex(side.other).is_full = true;
    if (node >= 0) list_node_terms(node, partners);
    const std::size_t n_node_terms = n_entries_;
    if (!label_sides.empty()) list_label_terms(node, label_sides, partners);
    add_coupling_rows();
    for (Index row = first_row; row < program_->n_rows(); ++row) {
      vertex(vertex_of(*problem_, program_->row_key[row])) = {};
    }

    add_terms(state, node, {entries_.data(), n_node_terms});
    if (n_node_terms == n_entries_) return;
    deferred_of_[state] = {deferred_.size(), deferred_.size() + n_entries_ - n_node_terms};
    for (std::size_t k = n_node_terms; k < n_entries_; ++k) append(deferred_, entries_[k], *pacer_);
  }

  Index add_row(Index other, double floor) {
    const RowKey key = other < n_nodes_ ? RowKey(other, -1) : RowKey(-1, other - n_nodes_);
    return vertex(other).row = program_->add_row(state_, key, floor, *pacer_);
  }

  void add_coupling_rows() {
    const Span<Entry> entries(entries_.data(), n_entries_);
    for (const Entry& entry : entries) ++vertex(entry.coupling).n_coupled;
    // A single term gets such a row too, if the start has a multiplier for it.
    for (const auto& multiplier : multipliers_[state_]) {
      vertex(vertex_of(*problem_, multiplier.key)).n_coupled *= 2;
    }
    vertex(-1).n_coupled = 0;
    for (Entry& entry : entries) {
      Vertex& other = vertex(entry.coupling);
      const Index count = std::exchange(other.n_coupled, 0);
      if (count > 0 && other.row != Program::kNoRow) {
        program_->row_role[other.row] = Role::kBoth;
      } else if (count > 1) {
        const Index row = add_row(entry.coupling, 0.0);
        program_->row_role[row] = Role::kCoupling;
      }
      entry.coupling = other.row;
    }
  }

  // `own` is the state's node or label, whichever the terms' own rows belong to.
  void add_terms(Index state, Index own, Span<const Entry> entries) {
    next_term_[state] = program_->n_terms();
    for (const Entry& entry : entries) {
      if (entry.vertex > own) {
        append(program_->term_rows, {entry.own_row, 0, entry.coupling, 0}, *pacer_);
        append(program_->term_cost, entry.cost, *pacer_);
      } else {
        Program::TermRows& rows = program_->term_rows[next_term_[entry.state]++];
        rows[1] = entry.own_row;
        rows[3] = entry.coupling;
      }
    }
    pacer_->advance(4 * (entries.size() + 1));
  }

  void list_node_terms(Index node, Partners& partners) {
    const Span<const Seat> seats = seats_.of(state_);
    const Seat* seat = seats.begin();
    const auto list_before = [&](Index other) {
      for (; seat != seats.end() && seat->other < other; ++seat) {
        list_rewards(problem_->first_assignment(seat->other), partners);
        list_block(*seat, partners);
      }
      list_rewards(problem_->first_assignment(other), partners);
    };
    for (const Sieve::EdgeEnd& side : sieve_.sides(node)) {
      list_before(side.other);
      list_node_edge(side.own[sieve_.position(node, state_)], side, partners);
    }
    list_before(n_nodes_);
  }

  // Those with the assignments before `end`.
  void list_rewards(Index end, Partners& partners) {
    std::size_t k = partners.next;
    for (; k < partners.states.size() && partners.states[k] < end; ++k) {
      if (partners.costs[k] > 0.0) {
        ++n_left_out_;
        continue;
      }
      const Index b = partners.states[k];
      const Index other = problem_->node(b);
      Index row = vertex(other).row;
      if (row == Program::kNoRow) row = add_row(other, 0.0);
      entries_[n_entries_++] = {b, other, row, n_nodes_ + problem_->label(b), partners.costs[k]};
    }
    partners.next = k;
  }

  // The terms with the opposite members, and the rewards between them.
  void list_block(const Seat& seat, Partners& partners) {
    const Index row = program_->member_row[seat.member] = add_row(seat.other, 0.0);
    for (std::uint32_t member = seat.first_opposite; member < seat.end_opposite; ++member) {
      const Index b = program_->blocks.members[member];
      list_rewards(b, partners);
      const double cost = partners.take(b);
      if (cost == kInfinity || problem_->label(b) == label_) continue;
      entries_[n_entries_++] = {b, seat.other, row, n_nodes_ + problem_->label(b), cost};
    }
  }

  // Collects the cells of one row of a full edge that are near.
  class Sifter {
   public:
    Sifter(PairBuilder& builder, const Sieve::EdgeEnd& side, double multiplier)
        : builder_(&builder),
          side_(side),
          multiplier_(multiplier),
          row_(builder.program_->n_rows()),
          next_(builder.entries_.data() + builder.n_entries_) {}

    // Every entry is written and then kept or not, which spares a branch that cannot be predicted.
    void sift(Index b, std::size_t position, Index coupling, double cost, bool is_needed) {
      const double reduced =
          cost + (multiplier_ + side_.theirs[position]);  // alike from either end
      const bool is_near = reduced <= (is_needed ? Sieve::kWidestRange : side_.range);
      *next_ = {b, side_.other, row_, coupling, cost};
      next_ += is_near ? 1 : 0;
      const std::array<double, 2> if_far = {reduced, kInfinity};
      nearest_far_ = std::min(nearest_far_, if_far[is_near ? 1 : 0]);
    }

    void finish() {
      builder_->n_entries_ = next_ - builder_->entries_.data();
      builder_->add_row(side_.other, Sieve::floor(multiplier_, nearest_far_));
    }

   private:
    PairBuilder* builder_;
    Sieve::EdgeEnd side_;
    double multiplier_;
    Index row_;
    Entry* next_;
    double nearest_far_ = kInfinity;
  };

  // A cell that is in a full edge of labels too stays, since those rows have no floor for it.
  void list_node_edge(double multiplier, const Sieve::EdgeEnd& side, Partners& partners) {
    const Problem& problem = *problem_;
    const Index first = problem.first_assignment(side.other);
    const Index end = problem.first_assignment(side.other + 1);
    Sifter sifter(*this, side, multiplier);
    Partners rest = partners;
    for (Index b = first; b < end; ++b) {
      const double cost = rest.take(b);
      const Index label = n_nodes_ + problem.label(b);
      if (problem.label(b) != label_) sifter.sift(b, b - first, label, cost, vertex(label).is_full);
    }
    if (problem.unassigned(side.other) < kInfinity) {
      sifter.sift(no_label_state(problem, side.other), end - first, -1, 0.0, false);
    }
    sifter.finish();
    partners.next = rest.next;
    pacer_->advance(end - first);
  }

  // The cells of the full edges of its label that no node row owns.
  void list_label_terms(Index node, Span<const Sieve::EdgeEnd> sides, const Partners& partners) {
    const Problem& problem = *problem_;
    for (std::size_t k = 0; k < n_entries_; ++k) listed_by_[entries_[k].state] = state_;
    for (std::size_t k = 0; k < partners.states.size(); ++k) {
      cost_with_[partners.states[k]] = partners.costs[k];
    }
    for (const Sieve::EdgeEnd& side : sides) {
      Sifter sifter(*this, side, side.own[sieve_.position(n_nodes_ + label_, state_)]);
      const Index label = side.other - n_nodes_;
      const Span<const Index> others = problem.assignments_of_label(label);
      for (std::size_t k = 0; k < others.size(); ++k) {
        const Index b = others[k];
        if (listed_by_[b] == state_ || problem.node(b) == node) continue;
        n_left_out_ -= cost_with_[b] > 0.0 && cost_with_[b] < kInfinity ? 1 : 0;
        sifter.sift(b, k, problem.node(b), cost_with_[b], false);
      }
      if (problem.unused(label) < kInfinity) {
        sifter.sift(unused_state(problem, label), others.size(), -1, 0.0, false);
      }
      sifter.finish();
      pacer_->advance(others.size());
    }
    for (const Index b : partners.states) cost_with_[b] = 0.0;
  }

  Program* program_;
  const Problem* problem_;
  Pacer* pacer_;
  Index n_nodes_;
  bool has_label_edges_;
  Sieve sieve_;
  Seats seats_;
  std::vector<Span<const WarmStart::Multiplier>> multipliers_;  // each state's at the start
  std::vector<std::size_t> next_term_;  // a state's first term that lacks its other half
  std::size_t n_left_out_ = 0;          // halves of positive terms, at least

  // The current state.
  Index state_ = 0;
  Index label_ = kNoLabel;
  std::vector<Entry> entries_;
  std::size_t n_entries_ = 0;
  std::vector<Vertex> vertices_;
  std::vector<double> cost_with_;  // for each state
  std::vector<Index> listed_by_;   // for each state, the last one that had a node term with it

  // The terms that label rows own wait for the visits in the order of the labels.
  std::vector<Entry> deferred_;
  std::vector<std::pair<std::size_t, std::size_t>> deferred_of_;  // for each state
};

}  // namespace

void add_pair_terms(Program& program, const WarmStart& start, Pacer& pacer) {
  PairBuilder(program, start, pacer).add_all();
}

}  // namespace dualmatch::pair_coupled
