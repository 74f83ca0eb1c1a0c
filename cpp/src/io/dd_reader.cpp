// The dd format of Torresani, Kolmogorov and Rother: one record a line, in any order.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "dualmatch/limits.hpp"
#include "io/dd_unmatched.hpp"
#include "io/formats.hpp"
#include "io/numbers.hpp"

namespace dualmatch::io {
namespace {

// No header bounds their number.
constexpr std::size_t kMaxNeighbors = 10'000'000;

// How LPMP writes "unmatched", in place of a node or a label.
constexpr std::string_view kNothingWord = "18446744073709551615";

constexpr double kNotKnown = std::numeric_limits<double>::quiet_NaN();
constexpr std::array<double, 2> kNoPosition = {kNotKnown, kNotKnown};
constexpr std::size_t kRecordsBetweenChecks = std::size_t{1} << 20U;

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

// One of the header's four numbers. A 0 there says nothing, and the records decide.
struct Count {
  const char* what;
  std::int64_t limit;
  Index stated = 0;
  Index seen = 0;  // where none is stated, one more than the highest index so far
  std::int64_t line_of_highest = 0;

  Index value() const { return std::max(stated, seen); }
};

void end_record(Scanner& text) {
  if (text.find_word()) text.fail("the record has a field too many, " + quote_word(text.peek()));
}

class DdReader {
 public:
  // `section` names the part of a multi-graph file to read, and is empty for a whole file.
  DdReader(Scanner& text, std::string section) : text_(text), section_(std::move(section)) {}

  DdSection read_section(const std::function<void()>& poll) {
    if (!next_record()) refuse_missing_header();
    ProblemFile file = read(poll);
    return {std::move(file), header_line_, n_nodes_.stated > 0, n_labels_.stated > 0, has_next_};
  }

  ProblemFile read(const std::function<void()>& poll) {
    text_.mark();
    find_header();
    read_header();
    text_.rewind();
    do {
      read_record();
    } while (next_record());
    check_complete("a", assignments_.size(), n_assignments_);
    check_complete("e", data_.pairs.size(), n_pairs_);
    check_ids();
    require_memory();
    data_.n_nodes = n_nodes_.value();
    data_.n_labels = n_labels_.value();
    if (!nodes_.positions.empty()) nodes_.positions.resize(data_.n_nodes, kNoPosition);
    if (!labels_.positions.empty()) labels_.positions.resize(data_.n_labels, kNoPosition);
    store_assignments();
    remove_unmatched(data_, text_.name() + (section_.empty() ? "" : ", in " + section_) + ": ");
    return {Problem(std::move(data_), poll), std::move(nodes_), std::move(labels_), {}};
  }

 private:
  bool next_record() {
    if (!text_.next_line()) return false;
    if (section_.empty()) return true;
    const std::string_view word = text_.peek();
    has_next_ = word.size() == 2 && begins_section(word);
    return !has_next_;
  }

  std::string whole() const { return section_.empty() ? "the file" : section_; }

  [[noreturn]] void refuse_missing_header() const {
    text_.fail(whole() + " ends without the header 'p nodes labels A E'");
  }

  Record take_record_name() {
    const std::string_view word = text_.word();
    if (word == "e") return Record::kPair;  // nearly every line
    const Record record = classify(word);
    if (record == Record::kSection) {
      text_.fail(
          "a 'gm' section belongs to a multi-graph file, which holds a problem for each pair of "
          "graphs, each after its 'gm' line; MultiProblem.read reads that (read_multi in C++)");
    }
    if (record == Record::kUnknown) {
      text_.fail("unknown record " + quote_word(word) + "; dd has c, p, a, e, i0, i1, n0 and n1");
    }
    return record;
  }

  void find_header() {
    while (take_record_name() != Record::kHeader) {
      if (!next_record()) refuse_missing_header();
    }
    header_line_ = text_.line();
  }

  void read_header() {
    for (Count* count : {&n_nodes_, &n_labels_, &n_assignments_, &n_pairs_}) {
      const std::string what = std::string("number of ") + count->what + "s";
      count->stated = static_cast<Index>(text_.count(what.c_str(), count->limit));
    }
    end_record(text_);
    require_memory();
  }

  void require_memory() const {
    const auto most = [](const Count& count, std::size_t found) {
      return std::max<double>(count.stated, static_cast<double>(found));
    };
    text_.require_memory(kBytesPerNode * (n_nodes_.value() + n_labels_.value()) +
                         kBytesPerAssignment * most(n_assignments_, assignments_.size()) +
                         kBytesPerTerm * most(n_pairs_, data_.pairs.size()));
  }

  Index take_index(Count& count) {
    if (count.stated > 0) return text_.index(count.what, count.stated);
    const auto index = static_cast<Index>(text_.count(count.what, count.limit - 1));
    if (index >= count.seen) {
      count.seen = index + 1;
      count.line_of_highest = text_.line();
    }
    return index;
  }

  Index take_index_or_nothing(Count& count) {
    if (text_.peek() != kNothingWord) return take_index(count);
    text_.word();
    return kNothing;
  }

  void read_record() {
    switch (take_record_name()) {
      case Record::kPair:
        return read_pair();
      case Record::kAssignment:
        return read_assignment();
      case Record::kNodePosition:
        return read_position(nodes_, n_nodes_);
      case Record::kLabelPosition:
        return read_position(labels_, n_labels_);
      case Record::kNodeNeighbors:
        return read_neighbors(nodes_, n_nodes_);
      case Record::kLabelNeighbors:
        return read_neighbors(labels_, n_labels_);
      default:
        if (text_.line() == header_line_) return;
        text_.fail("a second header, after that of line " + std::to_string(header_line_) +
                   (section_.empty() ? "; a file holds one problem" : "; is a 'gm' line missing?"));
    }
  }

  void read_pair() {
    admit("e", data_.pairs, n_pairs_);
    PairTerm& term = data_.pairs.emplace_back();
    term.a = take_index(n_assignments_);
    term.b = take_index(n_assignments_);
    term.cost = text_.cost();
    end_record(text_);
  }

  void read_assignment() {
    admit("a", assignments_, n_assignments_);
    const Index id = take_index(n_assignments_);
    const Index node = take_index_or_nothing(n_nodes_);
    const Index label = take_index_or_nothing(n_labels_);
    if (node == kNothing && label == kNothing) {
      text_.fail("the assignment has neither a node nor a label");
    }
    assignments_.push_back({id, {node, label}, text_.cost(), text_.line()});
    end_record(text_);
  }

  void read_position(Geometry& side, Count& count) {
    const Index i = take_index(count);
    side.positions.resize(count.value(), kNoPosition);
    if (!std::isnan(side.positions[i][0])) {
      text_.fail(count.what + (" " + std::to_string(i)) + " already has a position");
    }
    for (double& x : side.positions[i]) x = text_.finite("coordinate", kMaxCost);
    end_record(text_);
  }

  void read_neighbors(Geometry& side, Count& count) {
    if (side.neighbors.size() == kMaxNeighbors) {
      throw LimitError(text_.place(text_.line()) + "too many records of neighbours; the limit is " +
                       std::to_string(kMaxNeighbors));
    }
    const Index i = take_index(count);
    side.neighbors.push_back({i, take_index(count)});
    end_record(text_);
  }

  template <class T>
  void admit(const char* record, std::vector<T>& items, const Count& count) const {
    if (count.stated == 0) return admit_unstated(items.size(), count);
    if (items.size() == static_cast<std::size_t>(count.stated)) {
      text_.fail(std::string("one '") + record + "' record more than the " +
                 header_claim(count.stated));
    }
    make_room(items, count.stated);
  }

  void admit_unstated(std::size_t found, const Count& count) const {
    if (found == static_cast<std::size_t>(count.limit)) {
      throw LimitError(text_.place(text_.line()) + "too many " + count.what + "s; the limit is " +
                       std::to_string(count.limit));
    }
    if ((found + 1) % kRecordsBetweenChecks == 0) require_memory();
  }

  void check_complete(const char* record, std::size_t found, const Count& count) const {
    if (found >= static_cast<std::size_t>(count.stated)) return;
    text_.fail(whole() + " ends after " + std::to_string(found) + " '" + record +
               "' records of the " + header_claim(count.stated) + "; is it truncated?");
  }

  void check_ids() const {
    if (static_cast<std::size_t>(n_assignments_.seen) <= assignments_.size()) return;
    throw InputError(text_.place(n_assignments_.line_of_highest) + "the assignment '" +
                     std::to_string(n_assignments_.seen - 1) + "' is out of range; " + whole() +
                     " has " + std::to_string(assignments_.size()) +
                     " 'a' records, numbered from 0");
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
  std::string section_;
  bool has_next_ = false;
  std::int64_t header_line_ = 0;
  Count n_nodes_{"node", kMaxNodes};
  Count n_labels_{"label", kMaxNodes};
  Count n_assignments_{"assignment", kMaxAssignments};
  Count n_pairs_{"pair term", kMaxTerms};
  std::vector<AssignmentRecord> assignments_;
  ProblemData data_;
  Geometry nodes_;
  Geometry labels_;
};

}  // namespace

bool begins_dd(std::string_view first_word) { return classify(first_word) != Record::kUnknown; }

ProblemFile read_dd(Scanner& text, const std::function<void()>& poll) {
  if (begins_section(text.peek())) {  // a multi-graph file of two graphs is one problem
    read_section_line(text);
    if (!text.next_line()) text.fail("the file ends without the header 'p nodes labels A E'");
  }
  return DdReader(text, "").read(poll);
}

bool begins_section(std::string_view first_word) {
  return classify(first_word) == Record::kSection;
}

std::pair<Index, Index> read_section_line(Scanner& text) {
  text.word();
  const auto first = static_cast<Index>(text.count("first graph", kMaxNodes));
  const auto second = static_cast<Index>(text.count("second graph", kMaxNodes));
  end_record(text);
  return {first, second};
}

DdSection read_dd_section(Scanner& text, const std::string& name,
                          const std::function<void()>& poll) {
  return DdReader(text, name).read_section(poll);
}

}  // namespace dualmatch::io
