#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "dualmatch/io.hpp"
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

}  // namespace

void write(const Problem& problem, const ByteSink& sink, const Geometry& nodes,
           const Geometry& labels) {
  check_writable(problem);
  check_geometry("nodes", nodes, problem.n_nodes());
  check_geometry("labels", labels, problem.n_labels());

  RecordWriter out(sink);
  out.put("p", problem.n_nodes(), problem.n_labels(), problem.n_assignments(), problem.n_pairs());
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    out.put("a", a, problem.node(a), problem.label(a), problem.unary(a));
  }
  for (Index a = 0; a < problem.n_assignments(); ++a) {
    const auto partners = problem.partners(a);
    for (std::size_t k = 0; k < partners.size(); ++k) {
      if (partners[k] > a) out.put("e", a, partners[k], problem.partner_costs(a)[k]);
    }
  }
  put_geometry(out, "i0", "n0", nodes);
  put_geometry(out, "i1", "n1", labels);
  out.flush();
}

}  // namespace dualmatch
