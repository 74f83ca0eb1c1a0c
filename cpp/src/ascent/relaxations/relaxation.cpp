#include "ascent/relaxations/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/survey.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

// Plain SRMP shares run into fixed points several percent below the optimum of (R2) to (R5). These
// values were chosen on the sets of docs/benchmarks.md; their neighbours do nearly as well.
constexpr double kDamping = 0.4;
constexpr LabelCoupling::Levels kLabelLevels{0.9, 0.65};
constexpr LabelCoupling::Levels kCoupledLevels{0.65, 0.65};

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

std::vector<double> unassigned_costs(const Side& side) {
  std::vector<double> costs(side.n_nodes());
  for (Index node = 0; node < side.n_nodes(); ++node) costs[node] = side.unassigned(node);
  return costs;
}

}  // namespace

Relaxation::Relaxation(const Problem& problem, Form form, Uniqueness uniqueness, Deadline& deadline)
    : problem_(&problem), graph_(deadline), constant_(problem.offset()) {
  const CostSurvey survey = survey_costs(problem, deadline);
  typical_cost_ = survey.median;
  ceiling_ = (2 * survey.total) + survey.median;
  layers_.reserve(2);
  if (labels_are_disjoint(problem)) {
    build_alone(make_side(false));
  } else if (uniqueness == Uniqueness::kEdges) {
    build_alone(make_side(form == Form::kInverse));
  } else if (uniqueness == Uniqueness::kFlow) {
    build_with_flow(form, deadline);
  } else {
    build_with_labels(make_side(form == Form::kInverse), form == Form::kCoupled ? 0.5 : 1.0);
  }
  if (coupling_ >= 0 || flow_ >= 0) engine().set_damping(kDamping);
  layers_.front().add_third_order_costs();
  limit_messages(0.0);
}

// (R1). With no factor for a label, its cost of staying unused is paid in advance and refunded to
// the assignment that takes it. That it must be used can be said only where every node is needed.
void Relaxation::build_alone(Side side) {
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
void Relaxation::add_layer(Side side, double share) {
  const std::vector<double> unary = by_assignment(*problem_, graph_.pacer, [&](Index a) {
    return share > 0.0 ? share * problem_->unary(a) : 0.0;
  });
  const std::vector<double> unassigned = unassigned_costs(side);
  Layer& layer = layers_.emplace_back(std::move(side), unary, unassigned, graph_);
  if (share > 0.0) layer.add_edges(share, false);
}

// (R2) where the first side has all the costs, and (R4) where it has half.
void Relaxation::build_with_labels(Side first, double share) {
  Side second = make_side(!first.inverse());
  const Index n_first = first.n_nodes();
  std::vector<LabelCoupling::State> counterparts;
  counterparts.reserve(2 * static_cast<std::size_t>(problem_->n_assignments()));
  const auto list = [&](const Side& from, const Side& to, Index first_port) {
    for (Index node = 0; node < from.n_nodes(); ++node) {
      for (const Index a : from.assignments(node)) {
        counterparts.push_back({first_port + to.node(a), to.state(a)});
      }
      graph_.pacer.advance(from.n_states(node));
    }
  };
  list(first, second, n_first);
  list(second, first, 0);

  add_layer(std::move(first), share);
  coupling_ =
      engine().add_factor(LabelCoupling(n_first, std::move(counterparts),
                                        share < 1.0 ? kCoupledLevels : kLabelLevels, graph_.pacer),
                          {});
  add_layer(std::move(second), 1.0 - share);
  for (Index node = 0; node < engine().n_nodes(); ++node) engine().connect(coupling_, node);
}

// (R3), or (R5) where the form is coupled.
void Relaxation::build_with_flow(Form form, Deadline& deadline) {
  const bool inverse = form == Form::kInverse;
  const bool coupled = form == Form::kCoupled;
  add_layer(make_side(inverse), coupled ? 0.5 : 1.0);
  graph_.reserve(FlowFactor::bytes(*problem_));
  flow_ = engine().add_factor(FlowFactor(*problem_, inverse, coupled, deadline), {});
  if (coupled) add_layer(make_side(true), 0.5);
  for (Index node = 0; node < engine().n_nodes(); ++node) engine().connect(flow_, node);
}

std::size_t Relaxation::work(Index engine_node) const {
  for (const Layer& layer : layers_) {
    const Index node = engine_node - layer.engine_node(0);
    if (node < layer.side().n_nodes()) return layer.work(node);
  }
  return 0;  // a cell node, whose triplets keep their own pace
}

double Relaxation::iterate(Weights weights) {
  return iterate([](Index /*node*/, Direction /*direction*/) {}, weights);
}

double Relaxation::conclude(double dual) {
  dual -= kUnderflowMargin;
  if (dual > ceiling_) return kInfinity;
  // Narrow tables serve from the second iteration until the bound all but stops.
  const double rise = dual - std::exchange(last_dual_, dual);
  if (rise <= (1e-6 * typical_cost_) + (1e-9 * std::abs(dual))) graph_.edges.narrow = false;
  engine().set_narrow(graph_.edges.narrow);
  limit_messages(dual);
  Sum bound;
  bound.add(dual);
  bound.add(constant_);
  return bound.rounded_down();
}

void Relaxation::limit_messages(double dual) {
  // Where nodes compete for a label at a huge cost, the bound and so the limit grow geometrically.
  constexpr double kTypicalCostsInLimit = 64;
  const double limit = (kTypicalCostsInLimit * typical_cost_) + std::abs(dual);
  if (coupling_ >= 0) engine().get<LabelCoupling>(coupling_).limit_level(limit);
  if (flow_ >= 0) engine().get<FlowFactor>(flow_).limit_prices(limit);
}

}  // namespace dualmatch
