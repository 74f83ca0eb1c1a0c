#include "tasks/multi/bound/multi_tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/sum.hpp"

namespace dualmatch::multi_bound {
namespace {

// A branch forks after so many epochs, or when they promise less than this share of the way to the
// cutoff.
constexpr int kMostEpochs = 6;
constexpr double kForkShare = 0.5;

std::vector<Index> list_taken(const std::vector<Choice>& choices) {
  std::vector<Index> taken;
  for (std::size_t a = 0; a < choices.size(); ++a) {
    if (choices[a] == Choice::kTaken) taken.push_back(static_cast<Index>(a));
  }
  return taken;
}

}  // namespace

MultiTree::MultiTree(const MultiProblem& problem, const PairGraph& graph,
                     const RelaxedPairs& models, JointRelaxation& relaxation, double bound)
    : problem_(&problem), graph_(&graph), models_(&models), relaxation_(&relaxation) {
  add({bound, std::vector(graph.n_assignments(), Choice::kOpen)});
}

double MultiTree::bound() const {
  return std::min({closed_bound_, open_.empty() ? kInfinity : open_.front().bound,
                   active_ ? active_->bound : kInfinity});
}

double MultiTree::step(const Cutoff& cutoff, Team& team) {
  leaf_.reset();
  if (!active_) return begin(cutoff, team);
  const double work = relaxation_->advance(team);
  active_->bound = std::max(active_->bound, relaxation_->bound());
  if (closes(active_->bound, cutoff)) {
    active_.reset();
    return work;
  }
  const double promise = std::abs(relaxation_->estimate() - relaxation_->bound());
  if (relaxation_->n_epochs() >= kMostEpochs ||
      promise < kForkShare * (cutoff.threshold() - relaxation_->bound())) {
    fork(std::exchange(active_, {}).value(), cutoff, team);
  }
  return work;
}

// Takes up the branch with the least bound.
double MultiTree::begin(const Cutoff& cutoff, Team& team) {
  std::pop_heap(open_.begin(), open_.end(), is_later);
  Branch branch = std::move(open_.back());
  open_.pop_back();
  double work = 10.0 * (graph_->n_assignments() + graph_->n_points());
  if (closes(branch.bound, cutoff) || !close_clusters(branch.choices)) return work;
  rule_out_rivals(branch.choices);
  if (std::find(branch.choices.begin(), branch.choices.end(), Choice::kOpen) ==
      branch.choices.end()) {
    leaf_ = graph_->join(list_taken(branch.choices));
    closed_bound_ = std::min(closed_bound_, problem_->evaluate(*leaf_));
    return work;
  }
  work += relaxation_->narrow(branch.choices, team);
  branch.bound = std::max(branch.bound, relaxation_->bound());
  if (!closes(branch.bound, cutoff)) active_ = std::move(branch);
  return work;
}

// Takes every assignment within a cluster. Returns false where that breaks a rule.
bool MultiTree::close_clusters(std::vector<Choice>& choices) const {
  const PairGraph& graph = *graph_;
  const Clusters clusters = graph.join(list_taken(choices));
  std::vector<std::vector<Index>> members(graph.n_points());
  for (Index point = 0; point < graph.n_points(); ++point) {
    const Index object = graph.object_of(point);
    std::vector<Index>& mates = members[clusters[object][point - graph.first_point(object)]];
    for (const Index mate : mates) {
      if (graph.object_of(mate) == object) return false;
      const std::optional<std::size_t> pair = graph.find_pair(graph.object_of(mate), object);
      if (!pair) continue;
      const Index a = graph.find_assignment(*pair, mate, point);
      if (a == kNoAssignment || choices[a] == Choice::kRuledOut) return false;
      choices[a] = Choice::kTaken;
    }
    mates.push_back(point);
  }
  return true;
}

// Those that share a node or a label with a taken assignment.
void MultiTree::rule_out_rivals(std::vector<Choice>& choices) const {
  for (const Index taken : list_taken(choices)) {
    const std::size_t p = graph_->pair_of(taken);
    const Problem& problem = graph_->pair(p).problem();
    Choice* const own = choices.data() + graph_->first_assignment(p);
    const Index a = taken - graph_->first_assignment(p);
    const Index node = problem.node(a);
    std::fill(own + problem.first_assignment(node), own + problem.first_assignment(node + 1),
              Choice::kRuledOut);
    for (const Index b : problem.assignments_of_label(problem.label(a))) own[b] = Choice::kRuledOut;
    own[a] = Choice::kTaken;
  }
}

bool MultiTree::closes(double bound, const Cutoff& cutoff) {
  if (bound != kInfinity && !cutoff.excludes(bound)) return false;
  closed_bound_ = std::min(closed_bound_, cutoff.round_up(bound));
  return true;
}

// Rules out what the cutoff allows, and forks on the assignment that is most in doubt.
void MultiTree::fork(Branch branch, const Cutoff& cutoff, Team& team) {
  constexpr double kTieBreak = 1e-3;  // where x is whole, what it takes still comes first
  Index best = kNoAssignment;
  double best_score = -1.0;
  double best_bound = branch.bound;
  for (std::size_t p = 0; p < graph_->n_pairs(); ++p) {
    const pair_coupled::LpSolver& solver = (*models_)[p]->solver();
    const std::vector<double> bounds = solver.certificate().state_bounds(solver.point(), team);
    const Index first = graph_->first_assignment(p);
    for (Index a = first; a < graph_->first_assignment(p + 1); ++a) {
      if (branch.choices[a] != Choice::kOpen) continue;
      Sum bound;
      for (const double part :
           {relaxation_->bound(), -solver.certificate().bound(), bounds[a - first]})
        bound.add(part);
      if (closes(bound.rounded_down(), cutoff)) {
        branch.choices[a] = Choice::kRuledOut;
        continue;
      }
      const double x = relaxation_->x()[a];
      const double score = x * x * (1 - x + kTieBreak);
      if (score <= best_score) continue;
      best = a;
      best_score = score;
      best_bound = bound.rounded_down();
    }
  }
  if (best != kNoAssignment) {
    Branch with{std::max(branch.bound, best_bound), branch.choices};
    with.choices[best] = Choice::kTaken;
    add(std::move(with));
    branch.choices[best] = Choice::kRuledOut;
  }
  add(std::move(branch));
}

void MultiTree::add(Branch branch) {
  open_.push_back(std::move(branch));
  std::push_heap(open_.begin(), open_.end(), is_later);
}

}  // namespace dualmatch::multi_bound
