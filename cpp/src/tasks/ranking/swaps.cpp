#include "tasks/ranking/swaps.hpp"

#include <utility>

#include "model/matrix_costs.hpp"

namespace dualmatch::ranking {

Swaps::Swaps(const MatrixProblem& problem, const Matching& centre, Deadline& deadline)
    : problem_(&problem),
      centre_(&centre),
      pacer_(deadline),
      a_(problem.a(), pacer_),
      b_(problem.b(), pacer_),
      holder_(problem.n_labels(), -1),
      own_(centre.size(), 0.0) {
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    if (centre[node] != kNoLabel) holder_[centre[node]] = node;
    own_[node] += alone(node, centre[node]);
    a_.out.for_each(node, [&](Index other, double value) {
      const double paid = value * entry_of_b(centre[node], centre[other]);
      own_[node] += paid;
      own_[other] += paid;
    });
    pacer_.advance(1 + (8 * a_.out.length(node)));
  }
}

std::optional<Swaps::Move> Swaps::best_move(Index node,
                                            const std::function<bool(Index, Index)>& allows) {
  const Index old = (*centre_)[node];
  const std::vector<double> of_node = gather(a_, b_, node, *centre_);
  const std::vector<double> of_label = gather(b_, a_, old, holder_);
  const double unmatched =
      old != kNoLabel && allows(node, kNoLabel) ? alone(node, kNoLabel) : kInfinity;
  Move best{unmatched, node, kNoLabel, kNoLabel};
  for (Index label = 0; label < problem_->n_labels(); ++label) {
    const Index other = holder_[label];
    for (const Index refuge : {kNoLabel, old}) {
      double cost = alone(node, label) + of_node[label];
      if (other >= 0) cost += alone(other, refuge) - own_[other] + between(node, old, other, label);
      if (other >= 0 && refuge != kNoLabel)
        cost += of_label[other] + between(node, label, other, refuge);
      if (cost < best.price && label != old && allows(node, label) &&
          (other < 0 || allows(other, refuge))) {
        best = {cost, node, label, refuge};
      }
    }
    pacer_.advance(64);
  }
  if (best.price == kInfinity) return {};
  best.price -= own_[node];
  return best;
}

Matching Swaps::after(const Move& move) const {
  Matching moved = *centre_;
  moved[move.node] = move.label;
  if (move.label != kNoLabel && holder_[move.label] >= 0) moved[holder_[move.label]] = move.refuge;
  return moved;
}

double Swaps::entry_of_b(Index row, Index column) const {
  return row == kNoLabel || column == kNoLabel ? 0.0 : b_.out.at(row, column);
}

// A label gives back what it would cost unused.
double Swaps::alone(Index node, Index label) const {
  if (label == kNoLabel) return problem_->unassigned(node);
  const double loop = problem_->a().at(node, node);
  return problem_->linear(node, label) -
         summary_of(*problem_).costs.limited(problem_->unused(label)) +
         (loop == 0.0 ? 0.0 : loop * problem_->b().at(label, label));
}

double Swaps::between(Index node, Index label, Index other, Index others_label) const {
  const double out = a_.out.at(node, other);
  const double in = a_.in.at(node, other);
  if (out == 0.0 && in == 0.0) return 0.0;
  return (out * entry_of_b(label, others_label)) + (in * entry_of_b(others_label, label));
}

// What a member of one side would pay with its neighbours, at each member of the other side.
std::vector<double> Swaps::gather(const BothWays& near, const BothWays& far, Index member,
                                  const std::vector<Index>& partner) {
  std::vector<double> sums(far.out.n_rows(), 0.0);
  if (member < 0) return sums;
  for (const auto& ways : {std::pair(&near.out, &far.in), std::pair(&near.in, &far.out)}) {
    ways.first->for_each(member, [&](Index neighbour, double x) {
      if (partner[neighbour] < 0) return;
      ways.second->for_each(partner[neighbour], [&](Index k, double y) { sums[k] += x * y; });
      pacer_.advance(1 + ways.second->length(partner[neighbour]));
    });
  }
  return sums;
}

}  // namespace dualmatch::ranking
