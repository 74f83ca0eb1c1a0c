// The UAI format of graphical models. A variable becomes a node that must be matched, each of its
// states a label of its own, and a table entry p the cost -ln p, unless it is an energy already.

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "dualmatch/limits.hpp"
#include "io/formats.hpp"
#include "io/numbers.hpp"

namespace dualmatch::io {
namespace {

constexpr int kMaxOrder = 3;
constexpr std::int64_t kMaxFactors = 100'000'000;
constexpr double kMaxTableEntry = 1e308;

struct Scope {
  int order = 0;
  std::array<Index, kMaxOrder> variables{};
};

// Assignment k is that of label k, so one number serves for both.
using Labels = std::array<Index, kMaxOrder>;

constexpr const char* kEnergiesAdvice =
    "if the tables hold energies, as LPMP and libmpopt write them, read the file with "
    "energies=True (--energies)";

// Tells tables of energies from those of probabilities or weights, where it can. Energies tend to
// be 0 at their best, as on the diagonal of a Potts table, and to go above 1.
class EnergySigns {
 public:
  void add_entry(double value, bool is_on_diagonal) {
    table_.has_zero |= value == 0.0;
    table_.largest = std::max(table_.largest, value);
    if (is_on_diagonal) table_.has_zero_diagonal &= value == 0.0;
  }

  void end_table(int order, bool is_square) {
    const Table table = std::exchange(table_, {});
    const bool is_potts = is_square && table.has_zero_diagonal;
    has_empty_table_ |= table.largest == 0.0;
    // With entries of 0 and 1, a zero diagonal may as well say that two variables must differ.
    has_scale_ |= table.largest > 1.0 || (is_potts && table.largest != 1.0);
    ++n_tables_[order];
    if (is_potts || (table.has_zero && table.largest > 1.0)) ++n_suspect_[order];
  }

  bool are_clear() const {
    bool is_common = false;
    for (int order = 1; order <= kMaxOrder; ++order) {
      is_common |= 2 * n_suspect_[order] > n_tables_[order];
    }
    return has_empty_table_ || (has_scale_ && is_common);
  }

 private:
  struct Table {
    bool has_zero = false;
    bool has_zero_diagonal = true;
    double largest = 0.0;
  };

  Table table_;
  bool has_empty_table_ = false;
  bool has_scale_ = false;
  std::array<std::int64_t, kMaxOrder + 1> n_tables_{};
  std::array<std::int64_t, kMaxOrder + 1> n_suspect_{};
};

class UaiReader {
 public:
  UaiReader(Scanner& text, const ReadOptions& options) : text_(text), options_(options) {}

  ProblemFile read(const std::function<void()>& poll) {
    // MARKOV and BAYES differ only in what their tables sum to.
    const bool is_markov = equals_ignoring_case(text_.word(), "markov");
    read_variables();
    read_scopes();
    std::vector<Index> states = list_assignments();
    for (std::size_t factor = 0; factor < scopes_.size(); ++factor) read_table(factor);
    if (text_.find_word_on_any_line()) {
      text_.fail(quote_word(text_.peek()) + " follows the table of the last factor");
    }
    if (options_.warn && !options_.energies && is_markov && signs_.are_clear()) {
      options_.warn(text_.name() +
                    ": the entries are read as probabilities, so each 0 forbids, but they do not "
                    "look like that; " +
                    kEnergiesAdvice + ", and if not, with energies=False (--no-energies)");
    }
    return {Problem(std::move(data_), poll), {}, {}, std::move(states)};
  }

 private:
  void find(const char* what) {
    if (text_.find_word_on_any_line()) return;
    text_.fail(std::string("the file ends where a ") + what + " is due; is it truncated?");
  }

  std::int64_t take_count(const char* what, std::int64_t limit) {
    find(what);
    return text_.count(what, limit);
  }

  void check_total(const char* what, double total, std::int64_t limit) const {
    if (total <= static_cast<double>(limit)) return;
    throw LimitError(text_.place(text_.line()) + "the model has too many " + what +
                     "; the limit is " + std::to_string(limit));
  }

  void read_variables() {
    data_.n_nodes = static_cast<Index>(take_count("number of variables", kMaxNodes));
    for (Index variable = 0; variable < data_.n_nodes; ++variable) {
      const auto states = static_cast<Index>(take_count("number of states", kMaxNodes));
      if (states == 0) text_.fail("variable " + std::to_string(variable) + " has no states");
      data_.n_labels += states;
      check_total("states", data_.n_labels, kMaxNodes);
      first_label_.push_back(data_.n_labels);
    }
  }

  void read_scopes() {
    const std::int64_t n_factors = take_count("number of factors", kMaxFactors);
    const double bytes = kBytesPerNode * (data_.n_nodes + data_.n_labels) +
                         kBytesPerAssignment * data_.n_labels +
                         sizeof(Scope) * static_cast<double>(n_factors);
    text_.require_memory(bytes);
    for (std::int64_t factor = 0; factor < n_factors; ++factor) {
      make_room(scopes_, n_factors);
      const Scope& scope = scopes_.emplace_back(read_scope(factor));
      entries_[scope.order] += table_size(scope);
      check_total("table entries", entries_[scope.order], kMaxTerms);
    }
    text_.require_memory(bytes + kBytesPerTerm * (entries_[2] + entries_[3]));
  }

  Scope read_scope(std::int64_t factor) {
    const std::int64_t order = take_count("number of variables of a factor", kMaxNodes);
    if (order > kMaxOrder) {
      text_.fail("factor " + std::to_string(factor) + " has " + std::to_string(order) +
                 " variables; factors of more than three are not supported");
    }
    Scope scope;
    for (; scope.order < order; ++scope.order) {
      find("variable");
      const Index variable = text_.index("variable", data_.n_nodes);
      if (std::count(scope.variables.begin(), scope.variables.begin() + scope.order, variable) >
          0) {
        text_.fail("factor " + std::to_string(factor) + " lists variable " +
                   std::to_string(variable) + " twice");
      }
      scope.variables[scope.order] = variable;
    }
    return scope;
  }

  Index n_states(Index variable) const {
    return first_label_[variable + 1] - first_label_[variable];
  }

  // A double, since the product may overflow an integer.
  double table_size(const Scope& scope) const {
    double size = 1.0;
    for (int k = 0; k < scope.order; ++k) size *= n_states(scope.variables[k]);
    return size;
  }

  // Returns each label's state.
  std::vector<Index> list_assignments() {
    std::vector<Index> states;
    for (Index variable = 0; variable < data_.n_nodes; ++variable) {
      for (Index state = 0; state < n_states(variable); ++state) {
        data_.assignments.push_back({variable, first_label_[variable] + state});
        states.push_back(state);
      }
    }
    data_.unary.assign(data_.n_labels, 0.0);
    data_.unassigned.assign(data_.n_nodes, kInfinity);
    return states;
  }

  void read_table(std::size_t factor) {
    const Scope& scope = scopes_[factor];
    const auto size = static_cast<std::int64_t>(table_size(scope));
    const std::int64_t stated = take_count("table size", kMaxTerms);
    if (stated != size) {
      text_.fail("the table of factor " + std::to_string(factor) + " is said to have " +
                 std::to_string(stated) + " entries, and its variables' states make " +
                 std::to_string(size));
    }
    Labels labels{};
    for (int k = 0; k < scope.order; ++k) labels[k] = first_label_[scope.variables[k]];
    const Labels first = labels;
    for (std::int64_t entry = 0; entry < size; ++entry) {
      find("table entry");
      const bool is_on_diagonal = labels[0] - first[0] == labels[1] - first[1];
      const double cost = options_.energies ? text_.cost() : take_probability(is_on_diagonal);
      if (cost != 0.0) add_term(scope.order, labels, cost);
      advance(scope, labels);
    }
    signs_.end_table(scope.order, scope.order == 2 &&
                                      n_states(scope.variables[0]) == n_states(scope.variables[1]));
  }

  // To the next entry of a table: the last variable changes fastest.
  void advance(const Scope& scope, Labels& labels) const {
    for (int k = scope.order - 1; k >= 0; --k) {
      if (++labels[k] < first_label_[scope.variables[k] + 1]) return;
      labels[k] = first_label_[scope.variables[k]];
    }
  }

  // Returns its cost.
  double take_probability(bool is_on_diagonal) {
    const double value = text_.number("table entry");
    const std::string_view word = text_.last_word();
    if (std::isnan(value) || value > kMaxTableEntry) {
      text_.fail("the table entry " + quote_word(word) + " must be a finite number of magnitude " +
                 "at most " + quote(kMaxTableEntry) + "; " + kEnergiesAdvice);
    }
    if (value < 0.0) {
      text_.fail("the table entry " + quote_word(word) +
                 " is negative; entries are probabilities or weights, not their logarithms; " +
                 kEnergiesAdvice);
    }
    if (value == 0.0 && word.find_first_of("123456789") < word.find_first_of("eE")) {
      text_.fail("the table entry " + quote_word(word) +
                 " is too small to tell from 0, which forbids");
    }
    signs_.add_entry(value, is_on_diagonal);
    return -std::log(value);
  }

  void add_term(int order, const Labels& labels, double cost) {
    const auto [a, b, c] = labels;
    if (order == 0) {
      if (cost == kInfinity) {
        text_.fail("a factor without variables is " + std::string(text_.last_word()) +
                   ", which forbids everything" +
                   (options_.energies ? "" : std::string("; ") + kEnergiesAdvice));
      }
      data_.offset += cost;
    } else if (order == 1) {
      data_.unary[a] += cost;
    } else if (order == 2) {
      make_room(data_.pairs, static_cast<std::int64_t>(entries_[2]));
      data_.pairs.push_back({a, b, cost});
    } else {
      make_room(data_.triples, static_cast<std::int64_t>(entries_[3]));
      data_.triples.push_back({a, b, c, cost});
    }
  }

  Scanner& text_;
  const ReadOptions& options_;
  EnergySigns signs_;
  std::vector<Index> first_label_ = {0};  // of each variable, and one past the last
  std::vector<Scope> scopes_;
  std::array<double, kMaxOrder + 1> entries_{};  // in all the tables of each order
  ProblemData data_;
};

}  // namespace

bool begins_uai(std::string_view first_word) {
  return equals_ignoring_case(first_word, "markov") || equals_ignoring_case(first_word, "bayes");
}

ProblemFile read_uai(Scanner& text, const std::function<void()>& poll, const ReadOptions& options) {
  return UaiReader(text, options).read(poll);
}

}  // namespace dualmatch::io
