// The multi-graph format of LPMP and pylibmgm: `gm g h`, then a dd problem, for each pair of
// objects.

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "dualmatch/limits.hpp"
#include "io/formats.hpp"
#include "support/memory.hpp"

namespace dualmatch::io {
namespace {

constexpr double kBytesPerSection = 1024;
constexpr double kKeptBytesPerTerm = 24;

// What the sections so far say of an object's number of points.
struct Size {
  Index count = 0;
  bool stated = false;  // by a header; if not, `count` is the least that the records need
  std::int64_t line = 0;
};

// Whether the problem means the same as none.
bool is_free(const Problem& problem) {
  if (problem.n_assignments() != std::int64_t{problem.n_nodes()} * problem.n_labels() ||
      problem.n_pairs() > 0) {
    return false;
  }
  const ProblemData data = problem.data();
  const auto is_zero = [](const std::vector<double>& costs) {
    return std::all_of(costs.begin(), costs.end(), [](double cost) { return cost == 0.0; });
  };
  return is_zero(data.unary) && is_zero(data.unassigned) && is_zero(data.unused);
}

Problem padded(const Problem& problem, Index n_nodes, Index n_labels,
               const std::function<void()>& poll) {
  ProblemData data = problem.data();
  data.n_nodes = n_nodes;
  data.n_labels = n_labels;
  data.unassigned.resize(n_nodes, 0.0);
  data.unused.resize(n_labels, 0.0);
  return Problem(std::move(data), poll);
}

class MultiReader {
 public:
  MultiReader(Scanner& text, const std::function<void()>& poll) : text_(text), poll_(poll) {}

  AnyFile read(const ReadOptions& options, bool may_be_single) && {
    for (bool has_next = true; has_next;) {
      const std::int64_t line = text_.line();
      const auto [g, h] = read_section_line(text_);
      const std::string name =
          "the section 'gm " + std::to_string(g) + " " + std::to_string(h) + "'";
      DdSection section = read_dd_section(text_, name, poll_);
      has_next = section.has_next;
      if (may_be_single && sections_.empty() && !has_next) return std::move(section.file);
      check_objects(g, h, text_.place(line) + name);
      add(g, h, std::move(section), name, line);
    }
    return std::move(*this).finish(options);
  }

 private:
  struct Section {
    ProblemFile file;
    std::int64_t line;
  };

  MultiFile finish(const ReadOptions& options) && {
    if (options.warn) warn_of_early_end(options.warn);
    std::vector<Index> sizes;
    sizes.reserve(sizes_.size());
    for (const Size& size : sizes_) sizes.push_back(size.count);
    double n_padded = 0.0;
    for (const auto& [objects, section] : sections_) {
      n_padded += sizes[objects.first] + sizes[objects.second];
    }
    require_memory(kBytesPerNode * n_padded, text_.name() + ": a problem of this size",
                   "check the sizes in the headers");

    std::vector<ObjectPair> pairs;
    std::vector<Geometry> objects(sizes.size());
    const auto keep = [&](Index g, Geometry& geometry) {
      if (objects[g].positions.empty() &&
          geometry.positions.size() == static_cast<std::size_t>(sizes[g])) {
        objects[g] = std::move(geometry);
      }
    };
    for (auto& [key, section] : sections_) {
      const auto [g, h] = key;
      Problem problem = std::get<Problem>(std::move(section.file.problem));
      if (problem.n_nodes() != sizes[g] || problem.n_labels() != sizes[h]) {
        problem = padded(problem, sizes[g], sizes[h], poll_);
      }
      keep(g, section.file.nodes);
      keep(h, section.file.labels);
      if (!is_free(problem)) pairs.push_back({g, h, std::make_shared<Problem>(std::move(problem))});
    }
    return {MultiProblem(std::move(pairs), std::move(sizes)), std::move(objects)};
  }

  void check_objects(Index g, Index h, const std::string& section) const {
    if (g == h) throw InputError(section + " joins an object to itself");
    if (g > h) {
      throw InputError(section + " is reversed; the lower object comes first, and its points are " +
                       "the nodes");
    }
    if (h >= kMaxObjects) {
      throw LimitError(section + " is past the limit of " + std::to_string(kMaxObjects) +
                       " objects");
    }
    if (const auto earlier = sections_.find({g, h}); earlier != sections_.end()) {
      throw InputError(section + " repeats that of line " + std::to_string(earlier->second.line));
    }
  }

  void add(Index g, Index h, DdSection section, const std::string& name, std::int64_t line) {
    const Problem& problem = std::get<Problem>(section.file.problem);
    sizes_.resize(std::max<std::size_t>(sizes_.size(), h + 1));
    settle(g, {problem.n_nodes(), section.states_nodes, section.header_line}, name);
    settle(h, {problem.n_labels(), section.states_labels, section.header_line}, name);
    admit(problem, text_.place(section.header_line));
    sections_.emplace(std::pair(g, h), Section{std::move(section.file), line});
  }

  void settle(Index object, const Size& size, const std::string& section) {
    Size& known = sizes_[object];
    if ((known.stated && size.count > known.count) || (size.stated && size.count < known.count)) {
      const auto points = [](const Size& s) {
        return (s.stated ? "" : "at least ") + std::to_string(s.count);
      };
      throw InputError(text_.place(size.line) + section + " gives object " +
                       std::to_string(object) + " " + points(size) + " points, and that of line " +
                       std::to_string(known.line) + " gives it " + points(known));
    }
    if (known.stated || (!size.stated && size.count <= known.count)) return;
    n_points_ += size.count - known.count;
    known = size;
  }

  void admit(const Problem& problem, const std::string& place) {
    n_assignments_ += problem.n_assignments();
    check_count(place + "the number of points of all objects", n_points_, kMaxNodes);
    check_count(place + "the number of assignments of all pairs", n_assignments_, kMaxAssignments);
    bytes_ += kBytesPerSection + kBytesPerNode * (problem.n_nodes() + problem.n_labels()) +
              kBytesPerAssignment * problem.n_assignments() +
              kKeptBytesPerTerm * static_cast<double>(problem.n_pairs());
    if (bytes_ < 1.05 * checked_bytes_) return;  // asking the system takes longer than a section
    text_.require_memory(bytes_);
    checked_bytes_ = bytes_;
  }

  // A file that was cut between two sections is well formed. It has the first pairs of the usual
  // order, and not the last.
  void warn_of_early_end(const std::function<void(const std::string&)>& warn) const {
    const auto n = static_cast<Index>(sizes_.size());
    std::pair<Index, Index> next = {0, 1};
    for (const auto& section : sections_) {
      if (section.first != next) return;
      if (++next.second == n) next = {next.first + 1, next.first + 2};
    }
    if (next.second >= n || next == std::pair<Index, Index>(1, 2)) return;  // all, or a star
    warn(text_.place(text_.line()) + "the file ends before the section 'gm " +
         std::to_string(next.first) + " " + std::to_string(next.second) +
         "'; is it truncated? A pair with no section costs nothing and forbids nothing");
  }

  Scanner& text_;
  const std::function<void()>& poll_;
  std::map<std::pair<Index, Index>, Section> sections_;
  std::vector<Size> sizes_;
  std::int64_t n_points_ = 0;
  std::int64_t n_assignments_ = 0;
  double bytes_ = 0.0;
  double checked_bytes_ = 0.0;
};

}  // namespace

AnyFile read_sections(Scanner& text, const std::function<void()>& poll, const ReadOptions& options,
                      bool may_be_single) {
  return MultiReader(text, poll).read(options, may_be_single);
}

}  // namespace dualmatch::io
