#include "dualmatch/detail/factor_graph.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "kernels/messages/kernels.hpp"
#include "model/validate.hpp"
#include "support/pages.hpp"

namespace dualmatch::detail {
namespace {

void check_number(const char* what, Index number, Index count) {
  if (number >= 0 && number < count) return;
  throw InputError(std::string(what) + " " + std::to_string(number) +
                   " is not in the factor graph, which has " + std::to_string(count));
}

}  // namespace

FactorGraph::FactorGraph() : kernels_(&message_kernels(select_isa())) {}

Index FactorGraph::add_node(const std::vector<double>& costs, Index before) {
  if (costs.empty()) throw InputError("a node of a factor graph needs at least one state");
  for (std::size_t s = 0; s < costs.size(); ++s) {
    if (!(costs[s] > -kInfinity)) refuse_cost(entry_name("costs", s), costs[s]);
  }
  if (before != kLast) check_number("node", before, n_nodes());
  Node node{};
  node.size = static_cast<Index>(costs.size());
  node.place = before == kLast ? (2 * n_places_++) + 1 : nodes_[before].place - 1;
  node.first_cost = own_costs_.size();
  make_room(own_costs_, padded(node.size));
  make_room(nodes_, 1);
  own_costs_.insert(own_costs_.end(), costs.begin(), costs.end());
  own_costs_.resize(node.first_cost + padded(node.size), kInfinity);
  steps_.push_back({n_nodes(), -1, node.place, 0.0});
  nodes_.push_back(node);
  prepared_ = false;
  return n_nodes() - 1;
}

Index FactorGraph::checked_later_nodes(Index n_later, std::size_t n_nodes) {
  if (n_later >= 0 && static_cast<std::size_t>(n_later) <= n_nodes) return n_later;
  throw InputError("n_later_nodes is " + std::to_string(n_later) + "; it must be from 0 to " +
                   std::to_string(n_nodes) + ", the number of the factor's nodes");
}

NodeSizes FactorGraph::sizes_of(const std::vector<Index>& nodes) const {
  NodeSizes given;
  for (const Index node : nodes) {
    check_number("node", node, n_nodes());
    given.sizes.push_back(nodes_[node].size);
  }
  return given;
}

Index FactorGraph::add_ports(Index type, Index instance, Index n_later,
                             const std::vector<Index>& nodes) {
  for (const Index node : nodes) check_number("node", node, n_nodes());
  const Index number = n_factors();
  const bool scheduled = n_later != kUnscheduled;
  if (scheduled) steps_.push_back({-1, number, place_turn(n_later, nodes), 0.0});
  make_room(factors_, 1);
  factors_.push_back({type, instance, scheduled ? 0 : -1, 0, ports_.size()});
  for (const Index node : nodes) connect(number, node);
  prepared_ = false;
  return number;
}

// Just before the first of the later nodes, or else after all that is there.
Index FactorGraph::place_turn(Index n_later, const std::vector<Index>& nodes) {
  if (n_later == 0) return (2 * n_places_++) + 1;
  const auto precedes = [this](Index a, Index b) { return nodes_[a].place < nodes_[b].place; };
  const auto later = nodes.end() - n_later;
  const Index first = *std::min_element(later, nodes.end(), precedes);
  for (auto node = nodes.begin(); node != later; ++node) {
    if (precedes(*node, first)) continue;
    throw InputError("a factor's turn comes after node " + std::to_string(*node) +
                     " and before node " + std::to_string(first) +
                     ", so they must be added in that order");
  }
  return nodes_[first].place - 1;
}

void FactorGraph::abandon() {
  abandoned_ = true;
  poll_ = [](std::size_t /*values*/) {};
  prepared_ = false;
}

void FactorGraph::connect(Index factor, Index node) {
  check_number("factor", factor, n_factors());
  check_number("node", node, n_nodes());
  Factor& grown = factors_[factor];
  const bool moves = grown.first_port + grown.n_ports != ports_.size();
  make_room(ports_, moves ? grown.n_ports + 1 : 1);
  if (moves) {
    const std::size_t old_first = grown.first_port;
    grown.first_port = ports_.size();
    ports_.resize(ports_.size() + grown.n_ports);
    std::copy_n(&ports_[old_first], grown.n_ports, ports_.data() + grown.first_port);
  }
  ports_.push_back({nullptr, node, nodes_[node].size});
  ++grown.n_ports;
  prepared_ = false;
}

void FactorGraph::disconnect(Index factor) {
  check_number("factor", factor, n_factors());
  Factor& gone = factors_[factor];
  for (const Port& port : Ports(ports_.data() + gone.first_port, std::exchange(gone.n_ports, 0))) {
    for (Index s = 0; port.costs != nullptr && s < port.size; ++s) {
      if (port.costs[s] == kInfinity) own_costs_[nodes_[port.node].first_cost + s] = kInfinity;
    }
  }
  const auto is_its_turn = [factor](const Step& step) { return step.factor == factor; };
  if (gone.step >= 0) {
    steps_.erase(std::remove_if(steps_.begin(), steps_.end(), is_its_turn), steps_.end());
  }
  prepared_ = false;
}

void FactorGraph::set_damping(double damping) {
  if (!(damping > 0.0 && damping <= 1.0)) {
    throw InputError("damping is " + quote(damping) + "; it must be above 0 and at most 1");
  }
  damping_ = damping;
  prepared_ = false;
}

Ports FactorGraph::ports(Index factor) {
  check_number("factor", factor, n_factors());
  prepare();
  return {ports_.data() + factors_[factor].first_port,
          static_cast<std::size_t>(factors_[factor].n_ports)};
}

Span<const double> FactorGraph::costs(Index node) {
  check_number("node", node, n_nodes());
  prepare();
  collect(node, {0, 0});
  return {collected_.data(), static_cast<std::size_t>(nodes_[node].size)};
}

void FactorGraph::prepare() {
  if (prepared_) return;
  if (abandoned_) throw InputError("add_relaxation failed on this engine; start with a new one");
  std::stable_sort(steps_.begin(), steps_.end(),
                   [](const Step& a, const Step& b) { return a.place < b.place; });
  lay_out(group_ports());
  list_tables();
  for (const Weights weights : {Weights::kSrmp, Weights::kEven}) {
    for (const Direction direction : {Direction::kForward, Direction::kBackward}) {
      std::vector<Visit>& visits = visits_[static_cast<int>(weights)][static_cast<int>(direction)];
      visits.clear();
      visits.reserve(nodes_.size());
      for (const Node& node : nodes_) visits.push_back(plan(node, direction, weights));
      poll_(kLanes * nodes_.size());
    }
  }
  std::size_t widest = 0;
  for (const Node& node : nodes_) {
    std::size_t inputs = 0;
    for (Index k = 0; k < node.group_start[kGroups]; ++k) {
      const Link& link = links_[node.first_link + k];
      if (link.ports.size() == 2) inputs += padded(link.ports[1 - link.target].size);
    }
    if (inputs > narrow_inputs_.size()) narrow_inputs_.resize(inputs);
    poll_(kLanes * node.group_start[kGroups]);
  }
  for (const Node& node : nodes_) widest = std::max(widest, padded(node.size));
  for (auto* scratch : {&collected_, &conditioned_, &marginal_}) scratch->assign(widest, 0.0);
  indicator_.assign(2 * widest, kInfinity);
  if (widest > 0) indicator_[widest] = 0.0;
  prepared_ = true;
}

void FactorGraph::list_tables() {
  tables_.clear();
  tables_.reserve(links_.size());
  for (const Link& link : links_) {
    poll_(kLanes);
    if (link.ports.size() != 2) {
      tables_.emplace_back();
      continue;
    }
    const Port& sender = link.ports[1 - link.target];
    tables_.push_back({table_of(link), sender.costs, sender.node, sender.size});
    if (tables_.back().table.n_listed != Table::kFull) has_short_tables_ = true;
  }
}

// Finds each port's group, counts the groups at each node, and sets the nodes' errors.
std::vector<FactorGraph::Group> FactorGraph::group_ports() {
  std::vector<Index> rank(nodes_.size());
  for (Index k = 0; k < static_cast<Index>(steps_.size()); ++k) {
    (steps_[k].factor >= 0 ? factors_[steps_[k].factor].step : rank[steps_[k].node]) = k;
  }
  for (Node& node : nodes_) std::fill_n(node.group_start, kGroups + 1, 0);
  std::vector<Index> most_ports(nodes_.size(), 0);
  std::vector<const Factor*> last_seen(nodes_.size(), nullptr);
  std::vector<Group> groups(ports_.size());
  for (const Factor& factor : factors_) {
    const Port* ports = ports_.data() + factor.first_port;
    poll_(factor.n_ports);
    const auto [first, last] = std::minmax_element(
        ports, ports + factor.n_ports,
        [&rank](const Port& a, const Port& b) { return rank[a.node] < rank[b.node]; });
    for (const Port* port = ports; port != ports + factor.n_ports; ++port) {
      if (std::exchange(last_seen[port->node], &factor) == &factor) {
        throw InputError("a factor has two ports on node " + std::to_string(port->node));
      }
      Group group = kEarlierAndLater;
      if (factor.step >= 0) {
        group = factor.step < rank[port->node] ? kScheduledEarlier : kScheduledLater;
      } else {
        if (first != last && port == first) group = kLater;
        if (first != last && port == last) group = kEarlier;
        most_ports[port->node] = std::max(most_ports[port->node], factor.n_ports);
      }
      groups[port - ports_.data()] = group;
      for (int g = group + 1; g <= kGroups; ++g) ++nodes_[port->node].group_start[g];
    }
  }
  // One rounding for each message in the node's sum, two for each port in a factor's sum, and a
  // few for sending.
  for (Index n = 0; n < n_nodes(); ++n) {
    nodes_[n].error = kUnitRoundoff * (nodes_[n].group_start[kGroups] + (2.0 * most_ports[n]) + 6);
  }
  conditioned_ports_.resize(
      nodes_.empty() ? 0 : *std::max_element(most_ports.begin(), most_ports.end()));
  return groups;
}

// Gives each node one aligned block with its messages side by side, in the order of the sweep.
void FactorGraph::lay_out(const std::vector<Group>& groups) {
  std::size_t n_values = 0;
  for (const Node& node : nodes_) n_values += node.group_start[kGroups] * padded(node.size);
  links_.clear();
  make_room(links_, ports_.size());
  std::shared_ptr<void> messages = allocate_pages(n_values * sizeof(double));
  auto* next = static_cast<double*>(messages.get());
  for (const Step& step : steps_) {
    if (step.factor >= 0) continue;
    Node& node = nodes_[step.node];
    node.first_link = links_.size();
    node.messages = next;
    links_.resize(links_.size() + node.group_start[kGroups]);
    const std::size_t block = node.group_start[kGroups] * padded(node.size);
    next = std::fill_n(next, block, kInfinity);
    poll_(block);
  }
  std::vector<Index> filled(nodes_.size() * kGroups, 0);
  for (const Factor& factor : factors_) {
    const Ports ports(ports_.data() + factor.first_port, factor.n_ports);
    for (Index target = 0; target < factor.n_ports; ++target) {
      Port& port = ports_[factor.first_port + target];
      const Node& node = nodes_[port.node];
      const Group group = groups[factor.first_port + target];
      const Index k =
          node.group_start[group] + filled[(std::size_t{kGroups} * port.node) + group]++;
      links_[node.first_link + k] = {ports, factor.type, factor.instance, target};
      double* message = node.messages + (k * padded(node.size));
      if (port.costs != nullptr) {
        std::copy_n(port.costs, port.size, message);
      } else {
        std::fill_n(message, port.size, 0.0);
      }
      port.costs = message;
      poll_(padded(port.size));
    }
  }
  messages_ = std::move(messages);
}

}  // namespace dualmatch::detail
