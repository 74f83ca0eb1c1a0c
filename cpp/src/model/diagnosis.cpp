// If the nodes that must be matched can be, and the labels that must be can be, both can at once
// (Mendelsohn and Dulmage). So each side is searched by itself for a group that breaks Hall's
// condition, which a failed search for an augmenting path leaves behind.

#include "dualmatch/diagnosis.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "model/bans.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

using Name = std::function<std::string(Index)>;

constexpr Index kNone = -1;
constexpr std::size_t kMostNamed = 5;
constexpr std::int64_t kMostSteps = 50'000'000;

// The nodes or the labels.
struct Members {
  std::string word;
  Name name;
  std::vector<Index> fixed_to;              // or kNone
  std::vector<Index> needy;                 // those that must be matched, and are not fixed
  std::vector<std::vector<Index>> options;  // the partners that each may still take
};

std::string count_of(std::size_t count, const std::string& word) {
  return std::to_string(count) + " " + word + (count == 1 ? "" : "s");
}

std::string list(std::vector<Index> group, const Name& name) {
  std::sort(group.begin(), group.end());
  std::string text;
  for (std::size_t k = 0; k < std::min(group.size(), kMostNamed); ++k) {
    text += (k == 0 ? "" : ", ") + name(group[k]);
  }
  return "(" + text + (group.size() > kMostNamed ? ", ...)" : ")");
}

// Needy members of `side` whose options together are fewer than they, and those options.
std::pair<std::vector<Index>, std::vector<Index>> crowded_group(const Members& side,
                                                                std::size_t n_others) {
  std::vector<Index> held(side.options.size(), kNone);
  std::vector<Index> holder(n_others, kNone);
  std::vector<Index> reached_from(n_others, kNone);
  std::int64_t steps = 0;
  for (const Index root : side.needy) {
    std::vector<Index> group = {root};
    std::vector<Index> reached;
    Index vacant = kNone;
    for (std::size_t k = 0; k < group.size() && vacant == kNone; ++k) {
      for (const Index other : side.options[group[k]]) {
        if (++steps > kMostSteps) return {};
        if (reached_from[other] != kNone) continue;
        reached_from[other] = group[k];
        reached.push_back(other);
        if (holder[other] == kNone) {
          vacant = other;
          break;
        }
        group.push_back(holder[other]);
      }
    }
    if (vacant == kNone) return {group, reached};
    while (vacant != kNone) {
      holder[vacant] = reached_from[vacant];
      vacant = std::exchange(held[holder[vacant]], vacant);
    }
    for (const Index other : reached) reached_from[other] = kNone;
  }
  return {};
}

// Each step returns the cause, or nothing where it sees none.
class Diagnosis {
 public:
  template <class AnyProblem>
  Diagnosis(const AnyProblem& problem, const std::vector<Assignment>& fixed,
            const std::vector<Assignment>& forbidden, const Naming& naming)
      : nodes_{"node", naming.node, std::vector<Index>(problem.n_nodes(), kNone), {}, {}},
        labels_{"label", naming.label, std::vector<Index>(problem.n_labels(), kNone), {}, {}},
        fixed_(fixed),
        bans_(forbidden) {
    check_assignments("forbidden", forbidden, problem.n_nodes(), problem.n_labels(), kNoLabel);
    check_assignments("fixed", fixed, problem.n_nodes(), problem.n_labels());
    for (const auto& [node, label] : fixed) {
      nodes_.fixed_to[node] = label;
      labels_.fixed_to[label] = node;
    }
    list_needy(nodes_, [&](Index node) {
      return bans_.has(node, kNoLabel) ? kInfinity : problem.unassigned(node);
    });
    list_needy(labels_, [&](Index label) { return problem.unused(label); });
  }

  std::string pair(Index node, Index label) const {
    return nodes_.name(node) + " with " + labels_.name(label);
  }

  std::string check_fixed(const std::function<bool(Index, Index)>& is_allowed) const {
    for (const auto& [node, label] : fixed_) {
      if (const Index other = nodes_.fixed_to[node]; other != label) {
        return "fixed pairs collide: " + pair(node, label) + " and with " + labels_.name(other);
      }
      if (const Index other = labels_.fixed_to[label]; other != node) {
        return "fixed pairs collide: " + pair(node, label) + ", and " + pair(other, label);
      }
      if (bans_.has(node, label))
        return "the pair of " + pair(node, label) + " is both fixed and forbidden";
      if (!is_allowed(node, label)) {
        return "the fixed pair of " + pair(node, label) + " is not an allowed assignment";
      }
    }
    return {};
  }

  std::string check_counts() const {
    const std::string cause = too_few(nodes_, labels_);
    return cause.empty() ? too_few(labels_, nodes_) : cause;
  }

  void allow(Index node, Index label) {
    if (nodes_.fixed_to[node] != kNone || labels_.fixed_to[label] != kNone ||
        bans_.has(node, label))
      return;
    nodes_.options[node].push_back(label);
    labels_.options[label].push_back(node);
  }

  // After `allow` has had every assignment. The plainest cause comes first.
  std::string check_options() const {
    std::string cause = without_options(nodes_, labels_);
    if (cause.empty()) cause = without_options(labels_, nodes_);
    if (cause.empty()) cause = check_counts();
    if (cause.empty()) cause = crowded(nodes_, labels_);
    return cause.empty() ? crowded(labels_, nodes_) : cause;
  }

 private:
  template <class Cost>
  static void list_needy(Members& side, const Cost& cost_if_alone) {
    side.options.resize(side.fixed_to.size());
    for (Index i = 0; i < static_cast<Index>(side.fixed_to.size()); ++i) {
      if (side.fixed_to[i] == kNone && cost_if_alone(i) == kInfinity) side.needy.push_back(i);
    }
  }

  std::string given_fixed() const {
    if (bans_.empty()) return fixed_.empty() ? "" : " beside the fixed pairs";
    return fixed_.empty() ? " beside the forbidden pairs" : " beside the fixed and forbidden pairs";
  }

  std::string without_options(const Members& side, const Members& others) const {
    for (const Index i : side.needy) {
      if (!side.options[i].empty()) continue;
      return side.name(i) + " must be matched, and has no allowed " + others.word + given_fixed();
    }
    return {};
  }

  std::string too_few(const Members& side, const Members& others) const {
    const auto n_open =
        static_cast<std::size_t>(std::count(others.fixed_to.begin(), others.fixed_to.end(), kNone));
    if (side.needy.size() <= n_open) return {};
    return "too few " + others.word + "s" + given_fixed() + ": " +
           count_of(side.needy.size(), side.word) + " must be matched, to only " +
           count_of(n_open, others.word);
  }

  std::string crowded(const Members& side, const Members& others) const {
    const auto [group, options] = crowded_group(side, others.options.size());
    if (group.empty()) return {};
    return "too few " + others.word + "s" + given_fixed() + ": " +
           count_of(group.size(), side.word) + " " + list(group, side.name) +
           " must be matched, and are allowed only " + count_of(options.size(), others.word) + " " +
           list(options, others.name);
  }

  Members nodes_;
  Members labels_;
  const std::vector<Assignment>& fixed_;
  Bans bans_;
};

}  // namespace

std::string why_infeasible(const Problem& problem, const std::vector<Assignment>& fixed,
                           const Naming& naming, const std::vector<Assignment>& forbidden) {
  Diagnosis diagnosis(problem, fixed, forbidden, naming);
  std::string cause = diagnosis.check_fixed([&](Index node, Index label) {
    const Index a = problem.find(node, label);
    return a != kNoAssignment && problem.unary(a) < kInfinity;
  });
  if (!cause.empty()) return cause;

  const auto name = [&](Index a) { return diagnosis.pair(problem.node(a), problem.label(a)); };
  std::vector<Index> banned_by(problem.n_assignments(), kNoAssignment);
  for (const auto& [node, label] : fixed) {
    const Index a = problem.find(node, label);
    if (banned_by[a] != kNoAssignment) {
      return "fixed pairs collide: a term forbids " + name(banned_by[a]) + " beside " + name(a);
    }
    for (std::size_t k = 0; k < problem.partners(a).size(); ++k) {
      if (problem.partner_costs(a)[k] == kInfinity) banned_by[problem.partners(a)[k]] = a;
    }
  }
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    if (problem.unary(a) < kInfinity && banned_by[a] == kNoAssignment) {
      diagnosis.allow(problem.node(a), problem.label(a));
    }
  }
  return diagnosis.check_options();
}

std::string why_infeasible(const MatrixProblem& problem, const std::vector<Assignment>& fixed,
                           const Naming& naming, const std::vector<Assignment>& forbidden) {
  Diagnosis diagnosis(problem, fixed, forbidden, naming);
  const auto is_allowed = [&](Index node, Index label) {
    return problem.linear(node, label) < kInfinity;
  };
  std::string cause = diagnosis.check_fixed(is_allowed);
  if (!cause.empty()) return cause;
  const bool is_small = std::int64_t{problem.n_nodes()} * problem.n_labels() <= kMostSteps / 10;
  if (!problem.has_linear() && (forbidden.empty() || !is_small)) return diagnosis.check_counts();
  for (Index node = 0; node < problem.n_nodes(); ++node) {
    for (Index label = 0; label < problem.n_labels(); ++label) {
      if (is_allowed(node, label)) diagnosis.allow(node, label);
    }
  }
  return diagnosis.check_options();
}

}  // namespace dualmatch
