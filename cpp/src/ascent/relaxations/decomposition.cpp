#include "ascent/relaxations/decomposition.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/sum.hpp"

namespace dualmatch {
namespace {

// Plain SRMP shares run into fixed points several percent below the optimum of (R2) to (R5). This
// value was chosen on the sets of docs/benchmarks.md; its neighbours do nearly as well.
constexpr double kDamping = 0.4;

bool labels_are_disjoint(const Problem& problem) {
  for (Index label = 0; label < problem.n_labels(); ++label) {
    if (problem.assignments_of_label(label).size() > 1) return false;
    if (problem.unused(label) == kInfinity) return false;
  }
  return true;
}

template <class Cost>
std::vector<double> by_assignment(const Problem& problem, Pacer& pacer, const Cost& cost) {
  std::vector<double> costs;
  costs.reserve(problem.n_assignments());
  for_each_paced(0, problem.n_assignments(), pacer,
                 [&](std::size_t a) { costs.push_back(cost(static_cast<Index>(a))); });
  return costs;
}

std::vector<double> unassigned_costs(const Orientation& side) {
  std::vector<double> costs(side.n_nodes());
  for (Index node = 0; node < side.n_nodes(); ++node) costs[node] = side.unassigned(node);
  return costs;
}

}  // namespace

Decomposition::Decomposition(const EngineView& engine, const Problem& problem,
                             const CostSurvey& survey, Scheme scheme, Deadline& deadline)
    : problem_(&problem),
      graph_(engine, deadline),
      constant_(problem.offset()),
      ceiling_((2 * survey.total) + survey.median),
      typical_cost_(survey.median) {
  graph_.engine.set_poll([this](std::size_t values) { graph_.pacer.advance(values); });
  layers_.reserve(2);
  if (labels_are_disjoint(problem)) {
    build_alone(make_side(false));
  } else if (scheme.uniqueness == Uniqueness::kEdges) {
    build_alone(make_side(scheme.form == Form::kInverse));
  } else {
    scheme.uniqueness == Uniqueness::kFlow ? build_with_flow(scheme.form)
                                           : build_with_labels(scheme.form);
    graph_.engine.set_damping(kDamping);
  }
  layers_.front().add_third_order_costs();
  end_node_ = graph_.engine.n_nodes();
  limit_messages(0.0);
  graph_.engine.add_part(*this);
}

// (R1). With no factor for a label, its cost of staying unused is paid in advance and refunded to
// the assignment that takes it. That it must be used can be said only where every node is needed.
void Decomposition::build_alone(Orientation side) {
  Sum constant;
  constant.add(constant_);
  std::vector<double> refund(side.n_labels(), 0.0);
  Index n_required = 0;
  for (Index label = 0; label < side.n_labels(); ++label) {
    if (side.unused(label) == kInfinity) {
      ++n_required;
    } else {
      constant.add(refund[label] = side.unused(label));
    }
  }
  constant_ = constant.rounded_down();
  const std::vector<double> unary = by_assignment(
      *problem_, graph_.pacer, [&](Index a) { return problem_->unary(a) - refund[side.label(a)]; });
  std::vector<double> unassigned = unassigned_costs(side);
  if (n_required >= side.n_nodes()) std::fill(unassigned.begin(), unassigned.end(), kInfinity);
  layers_.emplace_back(std::move(side), unary, unassigned, graph_).add_edges(1.0, true);
}

// A layer with `share` of the unary and pair costs.
void Decomposition::add_layer(Orientation side, double share) {
  const std::vector<double> unary = by_assignment(*problem_, graph_.pacer, [&](Index a) {
    return share > 0.0 ? share * problem_->unary(a) : 0.0;
  });
  const std::vector<double> unassigned = unassigned_costs(side);
  Layer& layer = layers_.emplace_back(std::move(side), unary, unassigned, graph_);
  if (share > 0.0) layer.add_edges(share, false);
}

// (R2), or (R4) where the form is coupled.
void Decomposition::build_with_labels(Form form) {
  const bool inverse = form == Form::kInverse;
  const bool coupled = form == Form::kCoupled;
  add_layer(make_side(inverse), coupled ? 0.5 : 1.0);
  add_layer(make_side(!inverse), coupled ? 0.5 : 0.0);
  graph_.add_factor(LabelFactor(*problem_, inverse, coupled, graph_.store), layer_nodes());
}

// (R3), or (R5) where the form is coupled.
void Decomposition::build_with_flow(Form form) {
  const bool inverse = form == Form::kInverse;
  const bool coupled = form == Form::kCoupled;
  add_layer(make_side(inverse), coupled ? 0.5 : 1.0);
  // An upper estimate of the flow factor's memory during a turn, most of which is LEMON's.
  graph_.reserve((300.0 * problem_->n_assignments()) +
                 (1500.0 * (problem_->n_nodes() + problem_->n_labels())));
  if (coupled) add_layer(make_side(true), 0.5);
  flow_ = graph_.add_factor(FlowFactor(*problem_, inverse, coupled, graph_.store), layer_nodes());
}

std::vector<Index> Decomposition::layer_nodes() const {
  std::vector<Index> nodes(graph_.engine.n_nodes() - layers_.front().engine_node(0));
  std::iota(nodes.begin(), nodes.end(), layers_.front().engine_node(0));
  return nodes;
}

std::size_t Decomposition::work(Index engine_node) const {
  for (const Layer& layer : layers_) {
    const Index node = layer.node_of(engine_node);
    if (node >= 0) return layer.work(node);
  }
  return 0;  // a cell node, whose triplets keep their own pace
}

double Decomposition::iterate(Weights weights) {
  // An iteration of less than a millisecond need not ask at each node.
  constexpr double kLittleWork = 1e6;
  const double all_work = (graph_.bytes / sizeof(double)) + (16.0 * problem_->n_assignments());
  if (all_work < kLittleWork) {
    graph_.pacer.advance(static_cast<std::size_t>(all_work) + kLanes);
    return engine().iterate({}, weights);
  }
  return engine().iterate(
      [this](Index node, Direction /*direction*/) { graph_.pacer.advance(work(node)); }, weights);
}

double Decomposition::iterate(const detail::FactorGraph::Observer& observe) {
  return engine().iterate([&](Index node, Direction direction) {
    graph_.pacer.advance(work(node));
    observe(node, direction);
  });
}

double Decomposition::conclude(double dual) {
  dual -= kUnderflowMargin;
  if (dual == kInfinity || (dual > ceiling_ && graph_.is_alone())) return kInfinity;
  // Narrow tables serve from the second iteration until the bound all but stops.
  const double rise = dual - std::exchange(last_dual_, dual);
  if (rise <= (1e-6 * typical_cost_) + (1e-9 * std::abs(dual))) graph_.store.narrow = false;
  engine().set_narrow(graph_.store.narrow);
  limit_messages(dual);
  Sum bound;
  bound.add(dual);
  bound.add(constant_);
  return bound.rounded_down();
}

void Decomposition::limit_messages(double dual) {
  // Where nodes compete for a label at a huge cost, the bound and so the limit grow geometrically.
  constexpr double kTypicalCostsInLimit = 64;
  graph_.store.limit = (kTypicalCostsInLimit * typical_cost_) + std::min(std::abs(dual), ceiling_);
}

}  // namespace dualmatch
