// Dual ascent on a factor graph: Procedure 1 and Algorithm 2 of Swoboda et al., "A Study of
// Lagrangean Decompositions and Dual Ascent Solvers for Graph Matching" (CVPR 2017), with the
// weights of Kolmogorov's SRMP. This is all of the engine but the factors, which TypedGraph adds.
//
// The messages are the whole state. A node's costs are added up anew from them at each visit, so
// rounding errors do not pile up, and each state's sum is lowered by a bound on its own error.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "dualmatch/detail/built_in.hpp"
#include "dualmatch/detail/table.hpp"
#include "dualmatch/factor.hpp"

namespace dualmatch {
struct MessageKernels;
struct NodeTables;
}  // namespace dualmatch

namespace dualmatch::detail {

enum class Weights : std::uint8_t {
  kSrmp,  // receive from earlier factors, and send each later one 1 / max(earlier, later)
  kEven,  // receive from all, and send all an equal share: slower, but no factor is drained
};

// The factors of one type, and that type's number.
template <class F>
struct Family {
  std::vector<F>* members = nullptr;
  Index type = -1;
};

// Something that was built in a graph, and has a share in its bound.
class Part {
 public:
  virtual ~Part() = default;

  // Called after each iteration with the bound so far. Returns it with the part's share.
  virtual double conclude(double bound) = 0;
};

class FactorGraph {
 public:
  static constexpr Index kLast = -1;

  // Called between a node's receiving and its sending.
  using Observer = std::function<void(Index node, Direction direction)>;

  FactorGraph(const FactorGraph&) = delete;
  FactorGraph& operator=(const FactorGraph&) = delete;

  // Adds a node with one state for each cost, and returns its number. Sweeps visit it after all
  // that is there so far, or else just before the node `before`, itself added as kLast.
  Index add_node(const std::vector<double>& costs, Index before = kLast);

  // Adds a factor with a port for each of `nodes`, and returns its number.
  template <class F>
  Index add_factor(Family<F> family, F added, const std::vector<Index>& nodes) {
    Index n_later = kUnscheduled;
    if constexpr (std::is_base_of_v<ScheduledFactor, F>) {
      n_later = checked_later_nodes(added.n_later_nodes, nodes.size());
    }
    make_room(*family.members, 1);
    const Index number =
        add_ports(family.type, static_cast<Index>(family.members->size()), n_later, nodes);
    family.members->push_back(std::move(added));
    return number;
  }

  // Throws InputError where a built-in factor is not made for nodes of these sizes.
  template <class F>
  void check_fit([[maybe_unused]] const F& factor,
                 [[maybe_unused]] const std::vector<Index>& nodes) const {
    if constexpr (std::is_base_of_v<BuiltInFactor, F>) factor.check(sizes_of(nodes));
  }

  // The factor of that number, which must be of that family.
  template <class F>
  F& get(Family<F> family, Index number) const {
    return (*family.members)[factors_[number].instance];
  }

  // The part must outlive the graph's last iteration; keep() sees to that.
  void add_part(Part& part) { parts_.push_back(&part); }
  void keep(std::shared_ptr<void> owned) { owned_.push_back(std::move(owned)); }

  // For a graph that was left half built: whatever would call a factor throws InputError.
  void abandon();

  // Gives a factor one more port.
  void connect(Index factor, Index node);

  // Takes out a factor that the others imply. What was sent to it returns to its nodes, and states
  // that are known to be forbidden stay so.
  void disconnect(Index factor);

  // Scales the SRMP shares by a number in (0, 1]. Less than 1 is slower at first, but where the
  // sweeps would stop short of the relaxation's optimum, they stop nearer to it.
  void set_damping(double damping);

  // Lets sweeps read the narrow tables. That is faster, and costs about 3e-7 of the bound.
  void set_narrow(bool narrow) { narrow_ = narrow; }

  // While the graph grows and its messages are laid out, `poll` is called with the number of values
  // handled since the last call. It may throw, after which the graph can only be destroyed.
  void set_poll(std::function<void(std::size_t)> poll) { poll_ = std::move(poll); }

  void set_kernels(const MessageKernels& kernels) { kernels_ = &kernels; }

  Index n_nodes() const { return static_cast<Index>(nodes_.size()); }
  Index n_factors() const { return static_cast<Index>(factors_.size()); }

  // In the order in which they were connected. Valid until the graph changes.
  Ports ports(Index factor);

  // The node's own costs less all that it has sent, rounded down. Valid until the next call.
  Span<const double> costs(Index node);

  // One forward and one backward sweep. Returns a bound on the cost of every choice of states.
  double iterate(const Observer& observe = {}, Weights weights = Weights::kSrmp);

  // Lets the node receive from all its factors, but for scheduled ones.
  void gather(Index node);

  // For an observer, equation (10): the node's costs given the states of the nodes that the sweep
  // has passed. `states` has an entry for each node, negative where it is undecided.
  Span<const double> conditional_costs(Index node, Direction direction,
                                       const std::vector<Index>& states);

  // The state with the least of those costs.
  Index best_state(Index node, Direction direction, const std::vector<Index>& states);

  // An iteration whose backward sweep gives each node its best state.
  std::vector<Index> round();

  // A factor's own cost, where all its nodes are decided; 0 for a scheduled one, which cannot say.
  double factor_cost(Index factor, const std::vector<Index>& states);
  double node_cost(Index node, Index state) const {
    return own_costs_[nodes_[node].first_cost + state];
  }

 protected:
  // One factor, as one of its nodes sees it.
  struct Link {
    Ports ports;
    Index type;
    Index instance;  // among the factors of its type
    Index target;    // the port of this node
  };

  FactorGraph();
  ~FactorGraph() = default;

 private:
  static constexpr Index kUnscheduled = -1;

  // Procedure 1 from factors to a node: the solution of (9) is the whole min-marginal. Where there
  // are `tables`, one for each link, it passes over the links that have one in this precision.
  virtual void min_marginals(Span<const Link> links, const TableLink* tables, bool narrow) = 0;
  virtual double take_turn(Index type, Index instance, Ports ports, Direction direction) = 0;
  virtual Table table_of(const Link& link) = 0;

  struct Factor {
    Index type;
    Index instance;
    Index step;  // its place among the steps, or -1 where only its nodes call it
    Index n_ports;
    std::size_t first_port;
  };

  // A member of the paper's ordered set I: a node, or else a factor.
  struct Step {
    Index node;
    Index factor;
    Index place;
    double minimum;  // its part of the bound
  };

  // What a node does in one sweep. Each range counts the node's links.
  struct Visit {
    struct Range {
      Index begin;
      Index end;
    };
    Range receive;
    Range send;
    Range send_scheduled;
    double share;
    double scheduled_share;

    bool idle() const {
      return receive.begin == receive.end && send.begin == send.end &&
             send_scheduled.begin == send_scheduled.end;
    }
  };

  // A node's links, and its messages with them, stand in this order.
  enum Group : std::uint8_t {
    kScheduledEarlier,
    kEarlier,
    kEarlierAndLater,
    kLater,
    kScheduledLater,
    kGroups,
  };

  struct Node {
    Index size;
    Index place;
    std::size_t first_cost;
    std::size_t first_link;
    double* messages;
    double error;                    // of its sums, relative to the magnitude of their terms
    Index group_start[kGroups + 1];  // NOLINT(*-avoid-c-arrays)
  };

  // Doubles a vector that has no room for `more`. A large one takes too long to move unpolled.
  template <class T>
  void make_room(std::vector<T>& values, std::size_t more) {
    if (values.size() + more <= values.capacity()) return;
    std::vector<T> larger;
    larger.reserve(std::max(2 * values.size(), values.size() + more));
    constexpr std::size_t kStretch = 1024;
    for (std::size_t k = 0; k < values.size(); k += kStretch) {
      const std::size_t end = std::min(k + kStretch, values.size());
      std::move(values.data() + k, values.data() + end, std::back_inserter(larger));
      poll_((end - k) * sizeof(T) / sizeof(double));
    }
    values.swap(larger);
  }

  static Index checked_later_nodes(Index n_later, std::size_t n_nodes);
  NodeSizes sizes_of(const std::vector<Index>& nodes) const;
  Index add_ports(Index type, Index instance, Index n_later, const std::vector<Index>& nodes);
  Index place_turn(Index n_later, const std::vector<Index>& nodes);

  // Sorts the steps and lays out the messages, where the graph has changed.
  void prepare();
  std::vector<Group> group_ports();
  void lay_out(const std::vector<Group>& groups);
  void list_tables();
  Visit plan(const Node& node, Direction direction, Weights weights) const;

  const Visit& visit_of(Index node, Direction direction, Weights weights) const {
    return visits_[static_cast<int>(weights)][static_cast<int>(direction)][node];
  }
  NodeTables tables(Index node, Visit::Range range) const;

  void sweep(Direction direction, Weights weights, const Observer& observe);

  // Puts the min-marginals of the links in their ports. `next` is what the sweep reads after them.
  void receive(Index node, Visit::Range range, Span<const TableLink> next = {});

  // Takes the min-marginals that stand in the ports of `received` as messages, adds up the node's
  // costs, and returns their minimum.
  double collect(Index node, Visit::Range received);

  // Procedure 1 for the node that was collected last.
  void send(Index node, const Visit& visit, double minimum);

  // The link's min-marginal with every decided node held at its state. Valid until the next call.
  const double* condition(const Link& link, const std::vector<Index>& states);

  const MessageKernels* kernels_;
  std::function<void(std::size_t)> poll_ = [](std::size_t /*values*/) {};
  double damping_ = 1.0;
  bool narrow_ = false;
  bool has_short_tables_ = false;
  bool prepared_ = false;
  bool abandoned_ = false;
  Index n_places_ = 0;
  std::vector<Part*> parts_;
  std::vector<std::shared_ptr<void>> owned_;
  std::vector<Node> nodes_;
  std::vector<Factor> factors_;
  std::vector<Step> steps_;
  std::array<std::array<std::vector<Visit>, 2>, 2> visits_;
  std::vector<Port> ports_;
  std::vector<Link> links_;
  std::vector<TableLink> tables_;  // one for each link
  std::vector<double> own_costs_;
  std::shared_ptr<void> messages_;

  std::vector<float> narrow_inputs_;
  std::vector<double> collected_;
  std::vector<double> conditioned_;
  std::vector<double> marginal_;
  std::vector<double> indicator_;  // kInfinity, with a zero in the middle
  std::vector<Port> conditioned_ports_;
};

}  // namespace dualmatch::detail
