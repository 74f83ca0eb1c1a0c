#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "dualmatch/io.hpp"
#include "dualmatch/multi_io.hpp"
#include "model/validate.hpp"

namespace dualmatch {
namespace {

[[noreturn]] void refuse_to_write(const std::string& what) {
  throw InputError("the dd format cannot hold " + what);
}

void check_zero(const char* name, Index i, double cost) {
  if (cost == 0.0) return;
  refuse_to_write(std::string("a cost of being ") + name + ", and " + entry_name(name, i) + " is " +
                  quote(cost) + "; in a dd file it is 0");
}

// Repeated terms can add up to more than a single one may be.
void check_sum(double cost) {
  if (!is_cost(cost)) refuse_to_write("a cost as large as " + quote(cost));
}

void check_writable(const Problem& problem) {
  if (!problem.triples().empty()) {
    refuse_to_write("third-order terms, and the problem has " +
                    std::to_string(problem.triples().size()) + " triples");
  }
  if (problem.offset() != 0.0) refuse_to_write("an offset, and it is " + quote(problem.offset()));
  for (Index i = 0; i < problem.n_nodes(); ++i) check_zero("unassigned", i, problem.unassigned(i));
  for (Index s = 0; s < problem.n_labels(); ++s) check_zero("unused", s, problem.unused(s));
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    check_sum(problem.unary(a));
    for (const double cost : problem.partner_costs(a)) check_sum(cost);
  }
}

void check_geometry(const std::string& name, const Geometry& side, Index count) {
  if (!side.positions.empty() && side.positions.size() != static_cast<std::size_t>(count)) {
    throw InputError(name + ".positions has " + std::to_string(side.positions.size()) +
                     " entries; it needs none or " + std::to_string(count));
  }
  for (std::size_t i = 0; i < side.positions.size(); ++i) {
    const auto [x, y] = side.positions[i];
    if (std::abs(x) > kMaxCost || std::abs(y) > kMaxCost) {
      refuse_to_write("a position as far out as " + entry_name(name + ".positions", i));
    }
  }
  for (std::size_t k = 0; k < side.neighbors.size(); ++k) {
    for (const Index i : side.neighbors[k]) {
      if (i >= 0 && i < count) continue;
      throw InputError(entry_name(name + ".neighbors", k) + ": " + std::to_string(i) +
                       " is out of range");
    }
  }
}

class RecordWriter {
 public:
  explicit RecordWriter(const ByteSink& sink) : sink_(sink) {}

  // A double gets the fewest digits that read back as the same value.
  template <class... Fields>
  void put(const char* name, Fields... fields) {
    text_ += name;
    (put_field(fields), ...);
    text_ += '\n';
    if (text_.size() >= kPieceSize) flush();
  }

  void flush() {
    if (!text_.empty()) sink_(text_);
    text_.clear();
  }

 private:
  static constexpr std::size_t kPieceSize = std::size_t{1} << 15U;  // xz packs it within 50 ms

  template <class T>
  void put_field(T value) {
    std::array<char, 32> digits = {' '};
    text_.append(digits.data(), std::to_chars(&digits[1], &digits.back(), value).ptr);
  }

  const ByteSink& sink_;
  std::string text_;
};

void put_geometry(RecordWriter& out, const char* position, const char* neighbors,
                  const Geometry& side) {
  for (std::size_t i = 0; i < side.positions.size(); ++i) {
    const auto [x, y] = side.positions[i];
    if (!std::isnan(x) && !std::isnan(y)) out.put(position, i, x, y);
  }
  for (const auto& [i, j] : side.neighbors) out.put(neighbors, i, j);
}

// pylibmgm reads "inf" as 0, so a section leaves out the assignments that it forbids.
void put_problem(RecordWriter& out, const Problem& problem, bool keeps_forbidden) {
  std::vector<Index> ids(problem.n_assignments(), kNoAssignment);
  Index n_kept = 0;
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    if (keeps_forbidden || problem.unary(a) < kInfinity) ids[a] = n_kept++;
  }
  const auto for_each_term = [&](auto visit) {
    for (Index a = 0; a < problem.n_assignments(); ++a) {
      if (ids[a] == kNoAssignment) continue;
      const auto partners = problem.partners(a);
      for (std::size_t k = 0; k < partners.size(); ++k) {
        if (ids[partners[k]] > ids[a]) visit(ids[a], ids[partners[k]], problem.partner_costs(a)[k]);
      }
    }
  };
  std::size_t n_terms = 0;
  for_each_term([&](Index, Index, double) { ++n_terms; });

  out.put("p", problem.n_nodes(), problem.n_labels(), n_kept, n_terms);
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    if (ids[a] == kNoAssignment) continue;
    out.put("a", ids[a], problem.node(a), problem.label(a), problem.unary(a));
  }
  for_each_term([&](Index a, Index b, double cost) { out.put("e", a, b, cost); });
}

void put_free_problem(RecordWriter& out, Index n_nodes, Index n_labels) {
  out.put("p", n_nodes, n_labels, n_nodes * n_labels, 0);
  for (Index a = 0; a < n_nodes * n_labels; ++a) out.put("a", a, a / n_labels, a % n_labels, 0);
}

void check_writable(const MultiProblem& problem) {
  if (problem.n_objects() < 2) refuse_to_write("fewer than two objects");
  std::int64_t n_records = 0;  // of sections and assignments
  std::int64_t n_earlier = 0;
  for (Index g = 0; g < problem.n_objects(); ++g) {
    n_records += g + (n_earlier * problem.n_points(g));
    n_earlier += problem.n_points(g);
  }
  for (const auto& [g, h, pair] : problem.pairs()) {
    n_records += pair->n_assignments() - (std::int64_t{pair->n_nodes()} * pair->n_labels());
    try {
      check_writable(*pair);
    } catch (const InputError& error) {
      throw InputError("the pair (" + std::to_string(g) + ", " + std::to_string(h) +
                       "): " + error.what());
    }
  }
  check_count("with the pairs that have no problem written out, the number of assignments",
              n_records, kMaxAssignments);
}

}  // namespace

void write(const MultiProblem& problem, const ByteSink& sink,
           const std::vector<Geometry>& objects) {
  check_writable(problem);
  if (!objects.empty() && objects.size() != problem.sizes().size()) {
    throw InputError("objects has " + std::to_string(objects.size()) +
                     " entries; it needs none or " + std::to_string(problem.n_objects()));
  }
  for (std::size_t g = 0; g < objects.size(); ++g) {
    check_geometry(entry_name("objects", g), objects[g], problem.sizes()[g]);
  }

  RecordWriter out(sink);
  for (Index g = 0; g < problem.n_objects(); ++g) {
    for (Index h = g + 1; h < problem.n_objects(); ++h) {
      out.put("gm", g, h);
      if (const Problem* pair = problem.find(g, h)) {
        put_problem(out, *pair, false);
      } else {
        put_free_problem(out, problem.n_points(g), problem.n_points(h));
      }
      if (objects.empty() || g > 0) continue;  // each object's goes into its first section
      if (h == 1) put_geometry(out, "i0", "n0", objects[g]);
      put_geometry(out, "i1", "n1", objects[h]);
    }
  }
  out.flush();
}

void write(const Problem& problem, const ByteSink& sink, const Geometry& nodes,
           const Geometry& labels) {
  check_writable(problem);
  check_geometry("nodes", nodes, problem.n_nodes());
  check_geometry("labels", labels, problem.n_labels());

  RecordWriter out(sink);
  put_problem(out, problem, true);
  put_geometry(out, "i0", "n0", nodes);
  put_geometry(out, "i1", "n1", labels);
  out.flush();
}

}  // namespace dualmatch
