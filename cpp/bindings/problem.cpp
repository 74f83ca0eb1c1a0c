#include "dualmatch/problem.hpp"

#include <cstddef>
#include <utility>

#include "bindings.hpp"
#include "dualmatch/limits.hpp"
#include "support/memory.hpp"

namespace dualmatch::bindings {
namespace {

using py::literals::operator""_a;

std::size_t count_terms(const Indices& ends, const Costs& costs, py::ssize_t order) {
  if (ends.size() != order * costs.size()) throw InputError("each term needs one cost");
  return static_cast<std::size_t>(costs.size());
}

Problem make_problem(Index n_nodes, Index n_labels, const Indices& assignments, const Costs& unary,
                     const Indices& pairs, const Costs& pairwise, const Indices& triples,
                     const Costs& ternary, const Costs& unassigned, const Costs& unused,
                     double offset) {
  ProblemData data{n_nodes, n_labels, to_assignments(assignments), to_vector(unary),
                   {},      {},       to_vector(unassigned),       to_vector(unused),
                   offset};
  data.pairs.resize(count_terms(pairs, pairwise, 2));
  for (std::size_t i = 0; i < data.pairs.size(); ++i) {
    const Index* ends = pairs.data() + 2 * i;
    data.pairs[i] = {ends[0], ends[1], pairwise.data()[i]};
  }
  data.triples.resize(count_terms(triples, ternary, 3));
  for (std::size_t i = 0; i < data.triples.size(); ++i) {
    const Index* ends = triples.data() + 3 * i;
    data.triples[i] = {ends[0], ends[1], ends[2], ternary.data()[i]};
  }
  const py::gil_scoped_release release;
  return Problem(std::move(data), raise_signals);
}

// A row for each item, and a column for each of the members.
template <class Item, class... Members>
Indices index_table(const std::vector<Item>& items, Members... members) {
  Indices table({items.size(), sizeof...(members)});
  Index* cell = table.mutable_data();
  for (const Item& item : items) ((*cell++ = item.*members), ...);
  return table;
}

template <class Term>
Costs term_costs(const std::vector<Term>& terms) {
  Costs costs(static_cast<py::ssize_t>(terms.size()));
  double* cost = costs.mutable_data();
  for (const Term& term : terms) *cost++ = term.cost;
  return costs;
}

// The keyword arguments from which make_problem builds an equal problem.
py::dict arguments(const Problem& problem) {
  const ProblemData data = problem.data();
  return py::dict(
      "n_nodes"_a = data.n_nodes, "n_labels"_a = data.n_labels,
      "assignments"_a = index_table(data.assignments, &Assignment::node, &Assignment::label),
      "unary"_a = to_array(data.unary),
      "pairs"_a = index_table(data.pairs, &PairTerm::a, &PairTerm::b),
      "pairwise"_a = term_costs(data.pairs),
      "triples"_a = index_table(data.triples, &TripleTerm::a, &TripleTerm::b, &TripleTerm::c),
      "ternary"_a = term_costs(data.triples), "unassigned"_a = to_array(data.unassigned),
      "unused"_a = to_array(data.unused), "offset"_a = data.offset);
}

}  // namespace

std::vector<Assignment> to_assignments(const Indices& rows) {
  std::vector<Assignment> assignments(static_cast<std::size_t>(rows.size()) / 2);
  for (std::size_t i = 0; i < assignments.size(); ++i) {
    assignments[i] = {rows.data()[2 * i], rows.data()[2 * i + 1]};
  }
  return assignments;
}

void bind_problem(py::module_& module) {
  module.attr("MAX_NODES") = kMaxNodes;
  module.attr("MAX_COST") = kMaxCost;
  module.attr("MAX_THREADS") = kMaxThreads;
  module.def("require_memory", &require_memory);
  py::class_<Problem>(module, "Problem")
      .def(py::init(&make_problem), "n_nodes"_a, "n_labels"_a, "assignments"_a, "unary"_a,
           "pairs"_a, "pairwise"_a, "triples"_a, "ternary"_a, "unassigned"_a, "unused"_a,
           "offset"_a)
      .def_property_readonly("n_nodes", &Problem::n_nodes)
      .def_property_readonly("n_labels", &Problem::n_labels)
      .def_property_readonly("n_assignments", &Problem::n_assignments)
      .def_property_readonly("n_pairs", &Problem::n_pairs)
      .def_property_readonly("n_triples", [](const Problem& self) { return self.triples().size(); })
      .def("evaluate", [](const Problem& self,
                          const Indices& matching) { return self.evaluate(to_vector(matching)); })
      .def("arguments", &arguments);
}

}  // namespace dualmatch::bindings
