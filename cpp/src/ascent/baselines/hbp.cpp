#include "ascent/baselines/hbp.hpp"

#include <algorithm>
#include <vector>

#include "ascent/dual_ascent.hpp"
#include "ascent/relaxations/decomposition.hpp"
#include "support/sum.hpp"

namespace dualmatch {
namespace {

class Mplp {
 public:
  explicit Mplp(Decomposition& decomposition)
      : decomposition_(&decomposition), engine_(&decomposition.engine()) {}

  // The layers and the flow factor take their turns in the same order as under Algorithm 2.
  double iterate() {
    const std::vector<Layer>& layers = decomposition_->layers();
    beliefs_.resize(engine_->n_nodes());
    for (Index node = 0; node < engine_->n_nodes(); ++node) refresh(node);
    sweep(layers.front(), Direction::kForward);
    if (layers.size() > 1) {
      update_flow(Direction::kForward);
      sweep(layers.back(), Direction::kForward);
      sweep(layers.back(), Direction::kBackward);
    }
    Sum dual;
    if (decomposition_->flow() >= 0) dual.add(update_flow(Direction::kBackward));
    sweep(layers.front(), Direction::kBackward);
    for (Index node = 0; node < engine_->n_nodes(); ++node) dual.add(*refresh(node));
    return decomposition_->conclude(dual.rounded_down());
  }

  // After an iteration with a finite bound.
  Matching round() {
    if (decomposition_->flow() >= 0)
      return decomposition_->graph().get<FlowFactor>(decomposition_->flow()).matching();
    const Problem& problem = decomposition_->problem();
    Matching matching(problem.n_nodes(), kNoLabel);
    for (Index node = 0; node < problem.n_nodes(); ++node) {
      const auto state = static_cast<Index>(refresh(node) - beliefs_[node].data());
      const Index a = problem.first_assignment(node) + state;
      if (a < problem.first_assignment(node + 1)) matching[node] = problem.label(a);
    }
    return matching;
  }

 private:
  // Adds up the node's costs anew, and points to the least.
  const double* refresh(Index node) {
    const Span<const double> costs = engine_->costs(node);
    beliefs_[node].assign(costs.begin(), costs.end());
    decomposition_->graph().pacer.advance(64 * costs.size());
    return &*std::min_element(beliefs_[node].begin(), beliefs_[node].end());
  }

  void sweep(const Layer& layer, Direction direction) {
    order_.clear();
    for (const Layer::Edge& edge : layer.edges()) order_.push_back(edge.factor);
    for (const auto& [nodes, factor] : layer.triplets()) order_.push_back(factor);
    for (std::size_t k = 0; k < order_.size(); ++k) {
      const std::size_t place = direction == Direction::kForward ? k : order_.size() - 1 - k;
      const Index number = order_[place];
      if (place < layer.edges().size()) {
        update(decomposition_->graph().get<EdgeFactor>(number), engine_->ports(number));
      } else {
        update(decomposition_->graph().get<TripletFactor>(number), engine_->ports(number));
      }
    }
  }

  // Of k nodes, the first gets 1/k of its min-marginal, the next 1/(k - 1) of what is left, and the
  // last the whole. That leaves the factor a minimum of 0, within what the nodes allow for
  // rounding.
  template <class Factor>
  void update(const Factor& factor, Ports ports) {
    take_beliefs(ports);
    for (Index target = 0; target < static_cast<Index>(ports.size()); ++target) {
      const Port& port = ports[target];
      const double share = 1.0 / static_cast<double>(ports.size() - target);
      double* belief = beliefs_[port.node].data();
      std::copy_n(port.costs, port.size, belief);
      factor.min_marginal(ports, target);
      for (Index s = 0; s < port.size; ++s) {
        const double marginal = belief[s] + port.costs[s];
        belief[s] = share * marginal;
        port.costs[s] = marginal == kInfinity ? kInfinity : (marginal - belief[s]) - port.costs[s];
      }
      std::fill(port.costs + port.size, port.costs + padded(port.size), kInfinity);
    }
    decomposition_->graph().pacer.advance(std::size_t{1} * ports[0].size * ports[1].size);
  }

  double update_flow(Direction direction) {
    const Ports ports = engine_->ports(decomposition_->flow());
    take_beliefs(ports);
    const double minimum =
        decomposition_->graph().get<FlowFactor>(decomposition_->flow()).send(ports, direction);
    for (const Port& port : ports) refresh(port.node);
    return minimum;
  }

  void take_beliefs(Ports ports) {
    for (const Port& port : ports) {
      const double* belief = beliefs_[port.node].data();
      for (Index s = 0; s < port.size; ++s) port.costs[s] += belief[s];
    }
  }

  Decomposition* decomposition_;
  detail::FactorGraph* engine_;
  std::vector<std::vector<double>> beliefs_;  // the costs that each node of the engine holds
  std::vector<Index> order_;
};

void solve_hbp(const Problem& problem, const CostSurvey& survey, Run& run, Form form) {
  MatchingEngine<> engine;
  Decomposition decomposition(engine, problem, survey, {form, Uniqueness::kFlow}, run.deadline());
  Mplp mplp(decomposition);
  ascend(decomposition, run, [&](bool round) {
    const double bound = mplp.iterate();
    if (round && bound < kInfinity) run.offer(mplp.round());
    return bound;
  });
}

}  // namespace

void solve_hbp_o(const Problem& problem, const CostSurvey& survey, Run& run) {
  solve_hbp(problem, survey, run, Form::kOriginal);
}

void solve_hbp_c(const Problem& problem, const CostSurvey& survey, Run& run) {
  solve_hbp(problem, survey, run, Form::kCoupled);
}

}  // namespace dualmatch
