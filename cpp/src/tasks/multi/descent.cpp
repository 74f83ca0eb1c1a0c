#include "tasks/multi/descent.hpp"

#include <algorithm>
#include <cstdint>

namespace dualmatch::multi {
namespace {

// Rounding could let a cycle of moves seem to gain for ever.
constexpr std::int64_t kMostPasses = 20;
constexpr double kLeastGain = 100 * Links::kLeastGain;

}  // namespace

bool Descent::run(Cut& cut) {
  cut_ = &cut;
  field_ = cut.unary();
  taken_.assign(cut.n_nodes(), kNoAssignment);
  labels_.assign(cut.n_nodes(), kNoLabel);
  holder_.assign(cut.n_labels(), -1);
  bond_.assign(cut.n_nodes(), 0.0);
  for (Index node = 0; node < cut.n_nodes(); ++node) set(node, cut.taken()[node]);
  // It ends when all nodes in a row have had no move.
  Index n_idle = 0;
  for (std::int64_t visit = 0; n_idle < cut.n_nodes() && visit < kMostPasses * cut.n_nodes();
       ++visit) {
    n_idle = improve(static_cast<Index>(visit % cut.n_nodes())) ? 0 : n_idle + 1;
  }
  return taken_ != cut.taken();
}

// Makes a move of the node that gains, if it finds one.
bool Descent::improve(Index node) {
  const Index old = taken_[node];
  const auto old_terms = [&] {
    return old == kNoAssignment ? Span<const Cut::Term>() : cut_->terms(old);
  };
  for (const auto& [partner, cost] : old_terms()) {
    if (taken_[cut_->node(partner)] == partner) bond_[cut_->node(partner)] = cost;
  }
  const double needed = (old == kNoAssignment ? 0.0 : field_[old]) - kLeastGain;
  const Index first = cut_->first_assignment(node);
  const Index end = cut_->first_assignment(node + 1);
  work_ += 20.0 + (5.0 * (end - first)) + static_cast<double>(old_terms().size());
  bool has_moved = false;
  for (Index a = first; a < end && !has_moved; ++a) {
    has_moved = a != old && guess(a) < needed && try_move(node, a);
  }
  if (!has_moved && needed > 0.0) {
    set(node, kNoAssignment);
    has_moved = true;
  }
  for (const Cut::Term& term : old_terms()) bond_[cut_->node(term.partner)] = 0.0;
  return has_moved;
}

// What an assignment adds once its node is free, with what happens to the holder of its label.
double Descent::guess(Index a) const {
  const Index rival = holder_[cut_->label(a)];
  if (rival < 0) return field_[a];
  const Index node = cut_->node(a);
  double refuge = 0.0;
  if (labels_[node] != kNoLabel) {
    // Two points that change places mostly keep their term.
    const Index b = cut_->find(rival, labels_[node]);
    if (b != kNoAssignment) refuge = std::min(field_[b] + std::min(bond_[rival], 0.0), 0.0);
  }
  if (field_[a] < (taken_[node] == kNoAssignment ? 0.0 : field_[taken_[node]])) {
    const Index b = best_free(rival);
    if (b != kNoAssignment) refuge = std::min(refuge, field_[b]);
  }
  return field_[a] - field_[taken_[rival]] + bond_[rival] + refuge;
}

bool Descent::try_move(Index node, Index a) {
  const Index old = taken_[node];
  const Index rival = holder_[cut_->label(a)];
  if (rival < 0) {
    set(node, a);
    return true;
  }
  const Index rivals_old = taken_[rival];
  double change = set(rival, kNoAssignment);
  change += set(node, a);
  const Index refuge = best_free(rival);
  if (change + (refuge == kNoAssignment ? 0.0 : field_[refuge]) < -kLeastGain) {
    set(rival, refuge);
    return true;
  }
  set(node, old);
  set(rival, rivals_old);
  return false;
}

// kNoAssignment if the node is best left alone.
Index Descent::best_free(Index node) const {
  Index best = kNoAssignment;
  double least = 0.0;
  for (Index a = cut_->first_assignment(node); a < cut_->first_assignment(node + 1); ++a) {
    if (field_[a] >= least || holder_[cut_->label(a)] >= 0) continue;
    best = a;
    least = field_[a];
  }
  return best;
}

// Gives the node an assignment with a free label, or none. Returns the change in cost.
double Descent::set(Index node, Index a) {
  const auto spread = [this](Index end, double sign) {
    const auto terms = cut_->terms(end);
    for (const auto& [partner, cost] : terms) field_[partner] += sign * cost;
    work_ += static_cast<double>(10 + terms.size());
    return sign * field_[end];
  };
  double change = 0.0;
  if (taken_[node] != kNoAssignment) {
    holder_[labels_[node]] = -1;
    change += spread(taken_[node], -1.0);
  }
  taken_[node] = a;
  labels_[node] = a == kNoAssignment ? kNoLabel : cut_->label(a);
  if (a == kNoAssignment) return change;
  holder_[labels_[node]] = node;
  return change + spread(a, 1.0);
}

}  // namespace dualmatch::multi
