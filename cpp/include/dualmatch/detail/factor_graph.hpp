// The part of the engine that does not depend on the factor types: the nodes, their order, and the
// messages between nodes and factors. Sweeper adds the rest.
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
#include <utility>
#include <vector>

#include "dualmatch/detail/table.hpp"
#include "dualmatch/factor.hpp"

namespace dualmatch {
struct MessageKernels;
struct NodeTables;
}  // namespace dualmatch

namespace dualmatch::detail {

enum class Direction : std::uint8_t { kForward, kBackward };

enum class Weights : std::uint8_t {
  kSrmp,  // receive from earlier factors, and send each later one 1 / max(earlier, later)
  kEven,  // receive from all, and send all an equal share: slower, but no factor is drained
};

class FactorGraph {
 public:
  static constexpr Index kLast = -1;

  FactorGraph(const FactorGraph&) = delete;
  FactorGraph& operator=(const FactorGraph&) = delete;

  // Adds a node with one state for each cost, and returns its number. Sweeps visit it after all
  // that is there so far, or else just before the node `before`, itself added as kLast.
  Index add_node(const std::vector<double>& costs, Index before = kLast);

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

  Index n_nodes() const { return static_cast<Index>(nodes_.size()); }

  // In the order in which they were connected. Valid until the graph changes.
  Ports ports(Index factor);

  // The node's own costs less all that it has sent, rounded down. Valid until the next call.
  Span<const double> costs(Index node);

 protected:
  // One factor, as one of its nodes sees it.
  struct Link {
    Ports ports;
    Index type;
    Index instance;  // among the factors of its type
    Index target;    // the port of this node
  };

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

  FactorGraph();
  explicit FactorGraph(const MessageKernels& kernels) : kernels_(&kernels) {}
  ~FactorGraph() = default;

  Index add_factor(Index type, Index instance, bool scheduled, const std::vector<Index>& nodes);
  const Factor& factor(Index number) const { return factors_[number]; }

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

  // Sorts the steps and lays out the messages, where the graph has changed.
  void prepare();
  std::vector<Step>& steps() { return steps_; }

  const Visit& visit_of(Index node, Direction direction, Weights weights) const {
    return visits_[static_cast<int>(weights)][static_cast<int>(direction)][node];
  }
  const Link* links(Index node) const { return links_.data() + nodes_[node].first_link; }

  // After the messages have been laid out anew, asks `table_of(link)` for each link's table.
  template <class TableOf>
  void list_tables(TableOf table_of) {
    if (tables_.size() == links_.size()) return;
    tables_.reserve(links_.size());
    for (const Link& link : links_) list_table(link, table_of(link));
  }

  // Of the links in a range, how many have no table in the precision that was used.
  struct Rest {
    Index count;
    bool narrow;
  };
  bool is_in(Rest rest, Index node, Index link) const {
    const Table& table = tables_[nodes_[node].first_link + link].table;
    return rest.narrow ? table.narrow == nullptr : table.exact == nullptr;
  }

  // Puts the min-marginals of the links' tables in their ports.
  Rest receive_tables(Index node, Visit::Range range);

  // Takes the min-marginals that stand in the ports of `received` as messages, adds up the node's
  // costs, and returns their minimum.
  double collect(Index node, Visit::Range received);

  // Procedure 1 for the node that was collected last.
  void send(Index node, const Visit& visit, double minimum);

  // The sum of the steps' minima, rounded down.
  double bound() const;

  // The parts of equation (10) for the node that was collected last: start from its costs; put the
  // tables' rows for their senders' states in place of their messages; see another link with every
  // decided node held at its state; and put the min-marginal of that view in place of its message.
  Span<const double> begin_conditioning(Index node);
  Rest condition_tables(Index node, Visit::Range range, const std::vector<Index>& states);
  Link condition(const Link& link, const std::vector<Index>& states);
  void add_conditioned(const Link& link, const double* marginal);

 private:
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

  Index n_factors() const { return static_cast<Index>(factors_.size()); }
  Visit plan(const Node& node, Direction direction, Weights weights) const;
  std::vector<Group> group_ports();
  void lay_out(const std::vector<Group>& groups);
  void list_table(const Link& link, const Table& table);
  NodeTables tables(Index node, Visit::Range range) const;

  const MessageKernels* kernels_;
  std::function<void(std::size_t)> poll_ = [](std::size_t /*values*/) {};
  double damping_ = 1.0;
  bool narrow_ = false;
  bool prepared_ = false;
  Index n_places_ = 0;
  std::vector<Node> nodes_;
  std::vector<Factor> factors_;
  std::vector<Step> steps_;
  std::array<std::array<std::vector<Visit>, 2>, 2> visits_;
  std::vector<Port> ports_;
  std::vector<Link> links_;
  std::vector<TableLink> tables_;  // one for each link, or none
  std::vector<double> own_costs_;
  std::vector<double> messages_;

  std::vector<float> narrow_inputs_;
  std::vector<double> collected_;
  std::vector<double> conditioned_;
  std::vector<double> marginal_;
  std::vector<double> indicator_;  // kInfinity, with a zero in the middle
  std::vector<Port> conditioned_ports_;
};

}  // namespace dualmatch::detail
