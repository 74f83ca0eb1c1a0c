#include "search/pair_coupled/separation.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace dualmatch::pair_coupled {
namespace {

// A term is wanted this much before it cannot be avoided: coupling rows leave x less room than it
// seems to have, and the point moves on.
constexpr float kMargin = 0.1F;
constexpr float kTightMargin = 0.5F;
constexpr float kTightMember = 0.05F;  // the x that makes a state a member of all its node's blocks

// In units of the weight: the reduced cost of a state that may soon be in use, and the most that a
// term counts for in what is unpaid.
constexpr double kSoon = 0.1;
constexpr double kDearest = 10.0;
constexpr float kSoonUse = 1e-6F;  // the x that such a state counts as having

constexpr double kFewNodes = 0.25;  // of all
// The number of terms that all blocks together may have.
constexpr double kLeastRoom = 2e6;
constexpr double kRoomForTerm = 4.0;

bool is_fractional(float x) { return x > kTightMember && x < 1 - kTightMember; }

class Separator {
 public:
  Separator(const Program& program, const Point& point, const std::vector<float>& x,
            const Pace& pace, Deadline& deadline)
      : program_(&program),
        problem_(program.problem),
        point_(&point),
        x_(x.data()),
        is_tight_(pace.is_tight),
        most_(kDearest * pace.weight),
        pacer_(deadline),
        neighbours_(
            list_neighbours(program.full_edges, problem_->n_nodes() + problem_->n_labels())),
        full_with_(neighbours_.size(), -1),
        opposed_(problem_->n_assignments(), 0.0F),
        own_of_label_(problem_->n_labels(), kNoAssignment),
        marks_(problem_->n_assignments(), 0),
        old_(program.blocks.list.begin()),
        room_(kLeastRoom + (kRoomForTerm * static_cast<double>(problem_->n_pairs() +
                                                               problem_->triples().size()))) {
    result_.price = point.price;
    for (const Block& block : program.blocks.list) room_ -= block.cells();
  }

  Separation run() {
    const std::vector<TripleTerm>& triples = problem_->triples();

    auto triple = triples.begin();
    for (Index node = 0; node < problem_->n_nodes(); ++node) {
      for (const Index other : neighbours_[node]) full_with_[other] = node;
      wishes_.clear();
      wish_for_pairs(node);
      const auto end = std::partition_point(
          triple, triples.end(), [&](const TripleTerm& t) { return problem_->node(t.a) == node; });
      wish_for_triples(
          {triples.data() + (triple - triples.begin()), static_cast<std::size_t>(end - triple)});
      triple = end;
      make_blocks(node);
    }
    return std::move(result_);
  }

 private:
  // A positive term of states in use, with the x that opposes it.
  struct Conflict {
    std::array<Index, 3> ends;
    float opposed;
    double cost;
  };

  // Those of the node at hand.
  struct Wish {
    Index second;  // the block's other nodes
    Index third;
    std::array<Index, 3> ends;
    float excess;  // the y that the point owes its term, about
    double unpaid;
  };

  // The block that is being made.
  struct Draft {
    Scope nodes;
    std::array<double, 3> sizes;
    double most_cells;
  };

  static constexpr unsigned kWasMember = 1;
  static constexpr unsigned kIsMember = 2;

  void wish_for_pairs(Index node) {
    const Problem& problem = *problem_;
    conflicts_.clear();
    const Index first = problem.first_assignment(node);
    const Index end = problem.first_assignment(node + 1);
    for (Index a = first; a < end; ++a) {
      own_of_label_[problem.label(a)] = a;
      if (x_[a] == 0.0F) continue;
      const Index label = problem.n_nodes() + problem.label(a);
      for (const Index other : neighbours_[label]) full_with_[other] = label;
      const auto partners = problem.partners(a);
      const auto costs = problem.partner_costs(a);
      for (std::size_t k = partners.size(); k > 0 && partners[k - 1] >= end; --k) {
        const Index b = partners[k - 1];
        if (full_with_[problem.node(b)] == node ||
            (!is_tight_ && full_with_[problem.n_nodes() + problem.label(b)] == label))
          continue;
        if (is_tight_ && costs[k - 1] < 0.0 && is_fractional(x_[a]) && is_fractional(x_[b]))
          wishes_.push_back({problem.node(b), -1, {a, b, kNoAssignment}, 0.0F, 0.0});
        if (x_[b] == 0.0F || costs[k - 1] < 0.0) continue;
        conflicts_.push_back({{a, b, kNoAssignment}, 0.0F, costs[k - 1]});
        opposed_[b] += x_[a];
      }
      pacer_.advance(partners.size());
    }
    for (auto run = conflicts_.begin(), last = run; run != conflicts_.end(); run = last) {
      const Index a = run->ends[0];
      const Index other = problem.node(run->ends[1]);
      const Index rival = rival_in(other, problem.label(a));
      float opposed = rival != kNoAssignment ? x_[rival] : 0.0F;
      for (; last != conflicts_.end() && last->ends[0] == a && problem.node(last->ends[1]) == other;
           ++last) {
        opposed += x_[last->ends[1]];
      }
      for (auto conflict = run; conflict != last; ++conflict) {
        const Index b = conflict->ends[1];
        const Index own = own_of_label_[problem.label(b)];
        const bool is_own = own >= first && x_[own] > 0.0F;
        conflict->opposed = opposed + opposed_[b] + (is_own ? x_[own] : 0.0F);
        if (!wish(*conflict, 2)) continue;
        if (rival != kNoAssignment)
          wishes_.push_back({other, -1, {a, rival, kNoAssignment}, 0.0F, 0.0});
        if (is_own) wishes_.push_back({other, -1, {own, b, kNoAssignment}, 0.0F, 0.0});
      }
    }
    for (const Conflict& conflict : conflicts_) opposed_[conflict.ends[1]] = 0.0F;
  }

  // The node's assignment of this label, if that is in use.
  Index rival_in(Index node, Index label) const {
    const Index b = problem_->find(node, label);
    return b != kNoAssignment && x_[b] > 0.0F ? b : kNoAssignment;
  }

  void wish_for_triples(Span<const TripleTerm> terms) {
    conflicts_.clear();
    for (const TripleTerm& term : terms) {
      if (term.cost > 0.0 && x_[term.a] > 0.0F && x_[term.b] > 0.0F && x_[term.c] > 0.0F) {
        conflicts_.push_back({{term.a, term.b, term.c}, 0.0F, term.cost});
      }
    }
    pacer_.advance(terms.size());
    // Terms that differ in one end alone, within its node, oppose one another there.
    for (int side = 0; side < 3; ++side) {
      const auto line = [&](const Conflict& conflict) {
        std::array<Index, 3> ends = conflict.ends;
        ends[side] = problem_->node(ends[side]);
        return std::tuple(ends[0], ends[1], ends[2]);
      };
      std::stable_sort(conflicts_.begin(), conflicts_.end(), [&](const auto& s, const auto& t) {
        pacer_.advance(1);
        return line(s) < line(t);
      });
      for (auto run = conflicts_.begin(), last = run; run != conflicts_.end();) {
        float opposed = 0.0F;
        for (; last != conflicts_.end() && line(*last) == line(*run); ++last) {
          opposed += x_[last->ends[side]];
        }
        for (; run != last; ++run) run->opposed += opposed;
      }
    }
    for (const Conflict& conflict : conflicts_) wish(conflict, 3);
  }

  bool wish(const Conflict& conflict, int order) {
    const float excess = conflict.opposed - static_cast<float>(order - 1);
    if (excess < -(is_tight_ ? kTightMargin : kMargin)) return false;
    const auto [a, b, c] = conflict.ends;
    const float paid = std::clamp(excess, 0.0F, x_[a] * x_[b] * (order == 3 ? x_[c] : 1.0F));
    wishes_.push_back({problem_->node(b), order == 3 ? problem_->node(c) : -1, conflict.ends,
                       paid > kSoonUse ? paid : 0.0F, paid * std::min(conflict.cost, most_)});
    return true;
  }

  // Merges the wishes into the node's old blocks.
  void make_blocks(Index node) {
    std::stable_sort(wishes_.begin(), wishes_.end(), [](const Wish& v, const Wish& w) {
      return std::pair(v.second, v.third) < std::pair(w.second, w.third);
    });
    pacer_.advance(16 * wishes_.size());
    const auto has_old = [&] {
      return old_ != program_->blocks.list.end() && old_->nodes[0] == node;
    };
    for (std::size_t begin = 0, end = 0; has_old() || begin < wishes_.size(); begin = end) {
      const auto scope = [&](std::size_t k) {
        return Scope{node, wishes_[k].second, wishes_[k].third};
      };
      const bool is_old = has_old() && (begin == wishes_.size() || old_->nodes <= scope(begin));
      const Block block = is_old ? *old_ : Block{scope(begin), {}, 0.0};
      const double multiplier =
          is_old ? point_->block_multiplier[++old_ - program_->blocks.list.begin()] : 0.0;
      while (end < wishes_.size() && scope(end) == block.nodes) ++end;
      make_block(block, multiplier, {wishes_.data() + begin, end - begin});
    }
  }

  // Its terms are the product of its sides, so it may grow only so much at a time.
  void make_block(const Block& old, double multiplier, Span<const Wish> wishes) {
    constexpr double kGrowth = 4.0;
    constexpr double kFirstCells = 1000.0;
    const Span<const Index> before = program_->blocks.members_of(old);
    room_ += old.cells();
    draft_ = {old.nodes, {}, std::min(std::max(kGrowth * old.cells(), kFirstCells), room_)};
    std::vector<Index>& members = result_.blocks.members;
    const auto first = static_cast<std::ptrdiff_t>(members.size());
    for (const Index a : before) marks_[a] = kWasMember;

    for (std::size_t k = 0; k < before.size() && multiplier > 0.0; ++k) {
      const double own = point_->multiplier[program_->member_row[old.cuts[0] + k]];
      if (x_[before[k]] > 0.0F || own < multiplier) admit({&before[k], 1});
    }
    for (const bool is_urgent : {true, false}) {
      for (const Wish& wish : wishes) {
        if ((wish.excess > 0.0F) != is_urgent) continue;
        const Span<const Index> ends(wish.ends.data(), old.order());
        const auto is_new = [this](Index a) { return (marks_[a] & kWasMember) == 0; };
        if (admit(ends) && std::any_of(ends.begin(), ends.end(), is_new))
          result_.unpaid += wish.unpaid;
      }
    }
    if (is_tight_ && members.begin() + first != members.end()) admit_states_in_use();

    std::sort(members.begin() + first, members.end());
    for (auto a = members.begin() + first; a != members.end(); ++a) {
      result_.n_added += (std::exchange(marks_[*a], 0) & kWasMember) == 0 ? 1.0 : 0.0;
    }
    for (const Index a : before) marks_[a] = 0;
    result_.blocks.close(*problem_, old.nodes, old.order(), multiplier, result_.price);
    if (members.begin() + first != members.end()) room_ -= result_.blocks.list.back().cells();
  }

  // Makes them all members of the draft, or none where it would become too large.
  bool admit(Span<const Index> assignments) {
    std::array<double, 3> sizes = draft_.sizes;
    for (const Index a : assignments) {
      const Index node = problem_->node(a);
      const int side = node == draft_.nodes[0] ? 0 : node == draft_.nodes[1] ? 1 : 2;
      sizes[side] += (marks_[a] & kIsMember) == 0 ? 1.0 : 0.0;
    }
    if (sizes[0] * sizes[1] * std::max(sizes[2], 1.0) > draft_.most_cells) return false;
    draft_.sizes = sizes;
    for (const Index a : assignments) {
      if ((marks_[a] & kIsMember) == 0) result_.blocks.members.push_back(a);
      marks_[a] |= kIsMember;
    }
    return true;
  }

  void admit_states_in_use() {
    for (const Index node : draft_.nodes) {
      if (node < 0) continue;
      for (Index a = problem_->first_assignment(node); a < problem_->first_assignment(node + 1);
           ++a) {
        if (x_[a] > kTightMember) admit({&a, 1});
      }
    }
  }

  const Program* program_;
  const Problem* problem_;
  const Point* point_;
  const float* x_;
  bool is_tight_;
  double most_;
  Pacer pacer_;
  std::vector<std::vector<Index>> neighbours_;  // of each vertex, by full edges
  std::vector<Index> full_with_;  // for each vertex, the last one visited that is its neighbour
  std::vector<float> opposed_;    // for each assignment, the x of its partners in the node at hand
  std::vector<Index> own_of_label_;  // its assignment to the node at hand, or to an earlier one
  std::vector<Conflict> conflicts_;
  std::vector<Wish> wishes_;
  Draft draft_{};
  std::vector<std::uint8_t> marks_;  // for each assignment
  std::vector<Block>::const_iterator old_;
  double room_;  // for more terms
  Separation result_;
};

}  // namespace

bool is_locally_fractional(const Problem& problem, const Point& point) {
  Index count = 0;
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    const auto first = point.x.begin() + problem.first_assignment(node);
    const auto end = point.x.begin() + problem.first_assignment(node + 1);
    count += std::any_of(first, end, is_fractional) ? 1 : 0;
  }
  return count <= kFewNodes * problem.n_nodes();
}

Separation separate(const Program& program, const Point& point, const Certificate& certificate,
                    const Pace& pace, Deadline& deadline) {
  std::vector<float> x = point.x;
  for (std::size_t state = 0; state < x.size() && !pace.is_tight; ++state) {
    const bool is_near = certificate.reduced_state_costs()[state] < kSoon * pace.weight;
    if (is_near) x[state] = std::max(x[state], kSoonUse);
  }
  return Separator(program, point, x, pace, deadline).run();
}

}  // namespace dualmatch::pair_coupled
