// The dd format of Torresani, Kolmogorov and Rother: one record a line, in any order.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "dualmatch/limits.hpp"
#include "io/formats.hpp"
#include "io/numbers.hpp"

namespace dualmatch::io {
namespace {

// No header bounds their number.
constexpr std::size_t kMaxNeighbors = 10'000'000;

enum class Record : std::uint8_t {
  kPair,
  kAssignment,
  kHeader,
  kNodePosition,
  kLabelPosition,
  kNodeNeighbors,
  kLabelNeighbors,
  kSection,
  kUnknown
};

Record classify(std::string_view word) {
  constexpr std::array<std::string_view, 8> kNames = {"e", "a", "p", "i0", "i1", "n0", "n1", "gm"};
  std::size_t k = 0;
  while (k < kNames.size() && !equals_ignoring_case(word, kNames[k])) ++k;
  return static_cast<Record>(k);
}

struct AssignmentRecord {
  Index id;
  Assignment assignment;
  double cost;
  std::int64_t line;
};

class DdReader {
 public:
  explicit DdReader(Scanner& text) : text_(text) {}

  ProblemFile read(const std::function<void()>& poll) {
    text_.mark();
    find_header();
    read_header();
    text_.rewind();
    do {
      read_record();
    } while (text_.next_line());
    check_complete("a", assignments_.size(), n_assignments_);
    check_complete("e", data_.pairs.size(), n_pairs_);
    store_assignments();
    return {Problem(std::move(data_), poll), std::move(nodes_), std::move(labels_), {}};
  }

 private:
  Record take_record_name() {
    const std::string_view word = text_.word();
    if (word == "e") return Record::kPair;  // nearly every line
    const Record record = classify(word);
    if (record == Record::kSection) {
      text_.fail(
          "a 'gm' section belongs to a multi-graph file, which holds a problem for each pair of "
          "graphs; put each section's records in a file of their own");
    }
    if (record == Record::kUnknown) {
      text_.fail("unknown record " + quote_word(word) + "; dd has c, p, a, e, i0, i1, n0 and n1");
    }
    return record;
  }

  void find_header() {
    while (take_record_name() != Record::kHeader) {
      if (!text_.next_line()) text_.fail("the file ends without the header 'p nodes labels A E'");
    }
    header_line_ = text_.line();
  }

  void read_header() {
    const auto count = [&](const char* what, std::int64_t limit) {
      return static_cast<Index>(text_.count(what, limit));
    };
    data_.n_nodes = count("number of nodes", kMaxNodes);
    data_.n_labels = count("number of labels", kMaxNodes);
    n_assignments_ = count("number of assignments", kMaxAssignments);
    n_pairs_ = count("number of pair terms", kMaxTerms);
    end_record();
    text_.require_memory(kBytesPerNode * (data_.n_nodes + data_.n_labels) +
                         kBytesPerAssignment * n_assignments_ + kBytesPerTerm * n_pairs_);
  }

  void read_record() {
    switch (take_record_name()) {
      case Record::kPair:
        return read_pair();
      case Record::kAssignment:
        return read_assignment();
      case Record::kNodePosition:
        return read_position(nodes_, "node", data_.n_nodes);
      case Record::kLabelPosition:
        return read_position(labels_, "label", data_.n_labels);
      case Record::kNodeNeighbors:
        return read_neighbors(nodes_, "node", data_.n_nodes);
      case Record::kLabelNeighbors:
        return read_neighbors(labels_, "label", data_.n_labels);
      default:
        if (text_.line() == header_line_) return;
        text_.fail("a second header, after that of line " + std::to_string(header_line_) +
                   "; a file holds one problem");
    }
  }

  void read_pair() {
    admit("e", data_.pairs, n_pairs_);
    PairTerm& term = data_.pairs.emplace_back();
    term.a = text_.index("assignment", n_assignments_);
    term.b = text_.index("assignment", n_assignments_);
    term.cost = text_.cost();
    end_record();
  }

  void read_assignment() {
    admit("a", assignments_, n_assignments_);
    const Index id = text_.index("assignment", n_assignments_);
    const Index node = text_.index("node", data_.n_nodes);
    const Index label = text_.index("label", data_.n_labels);
    assignments_.push_back({id, {node, label}, text_.cost(), text_.line()});
    end_record();
  }

  void read_position(Geometry& side, const char* what, Index count) {
    constexpr double kNotKnown = std::numeric_limits<double>::quiet_NaN();
    const Index i = text_.index(what, count);
    side.positions.resize(count, {kNotKnown, kNotKnown});
    if (!std::isnan(side.positions[i][0])) {
      text_.fail(what + (" " + std::to_string(i)) + " already has a position");
    }
    for (double& x : side.positions[i]) x = text_.finite("coordinate", kMaxCost);
    end_record();
  }

  void read_neighbors(Geometry& side, const char* what, Index count) {
    if (side.neighbors.size() == kMaxNeighbors) {
      throw LimitError(text_.place(text_.line()) + "too many records of neighbours; the limit is " +
                       std::to_string(kMaxNeighbors));
    }
    const Index i = text_.index(what, count);
    side.neighbors.push_back({i, text_.index(what, count)});
    end_record();
  }

  void end_record() {
    if (text_.find_word())
      text_.fail("the record has a field too many, " + quote_word(text_.peek()));
  }

  template <class T>
  void admit(const char* record, std::vector<T>& items, Index claimed) const {
    if (items.size() == static_cast<std::size_t>(claimed)) {
      text_.fail(std::string("one '") + record + "' record more than the " + header_claim(claimed));
    }
    make_room(items, claimed);
  }

  void check_complete(const char* record, std::size_t found, Index claimed) const {
    if (found == static_cast<std::size_t>(claimed)) return;
    text_.fail("the file ends after " + std::to_string(found) + " '" + record +
               "' records of the " + header_claim(claimed) + "; is it truncated?");
  }

  std::string header_claim(Index claimed) const {
    return std::to_string(claimed) + " that the header on line " + std::to_string(header_line_) +
           " gives";
  }

  // Leaves the records in order of `key`.
  template <class Key>
  void refuse_repeats(const char* what, Key key) {
    const auto before = [&](const auto& s, const auto& t) { return key(s) < key(t); };
    if (!std::is_sorted(assignments_.begin(), assignments_.end(), before)) {
      std::sort(assignments_.begin(), assignments_.end(), before);
    }
    for (std::size_t k = 1; k < assignments_.size(); ++k) {
      if (before(assignments_[k - 1], assignments_[k])) continue;
      const auto [first, second] = std::minmax(assignments_[k - 1].line, assignments_[k].line);
      throw InputError(text_.place(second) + "the assignment repeats the " + what + " of line " +
                       std::to_string(first));
    }
  }

  void store_assignments() {
    refuse_repeats("node and label", [](const AssignmentRecord& record) {
      return std::pair(record.assignment.node, record.assignment.label);
    });
    refuse_repeats("id", [](const AssignmentRecord& record) { return record.id; });
    data_.assignments.reserve(assignments_.size());
    data_.unary.reserve(assignments_.size());
    for (const AssignmentRecord& record : std::exchange(assignments_, {})) {
      data_.assignments.push_back(record.assignment);
      data_.unary.push_back(record.cost);
    }
  }

  Scanner& text_;
  std::int64_t header_line_ = 0;
  Index n_assignments_ = 0;
  Index n_pairs_ = 0;
  std::vector<AssignmentRecord> assignments_;
  ProblemData data_;
  Geometry nodes_;
  Geometry labels_;
};

}  // namespace

bool begins_dd(std::string_view first_word) { return classify(first_word) != Record::kUnknown; }

ProblemFile read_dd(Scanner& text, const std::function<void()>& poll) {
  return DdReader(text).read(poll);
}

}  // namespace dualmatch::io
