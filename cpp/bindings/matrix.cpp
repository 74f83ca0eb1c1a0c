#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "dualmatch/limits.hpp"
#include "dualmatch/matrix_problem.hpp"
#include "dualmatch/solve.hpp"

namespace dualmatch::bindings {
namespace {

// From an (n, n) array, or from (n, rows, columns, values).
SquareMatrix to_matrix(const py::object& given) {
  if (!py::isinstance<py::tuple>(given)) {
    const auto dense = given.cast<Costs>();
    if (dense.ndim() != 2 || dense.shape(0) != dense.shape(1)) {
      throw InputError("a dense matrix must be square");
    }
    return SquareMatrix::dense(static_cast<Index>(dense.shape(0)), dense.data(), raise_signals);
  }
  const auto [size, rows, columns, values] =
      given.cast<std::tuple<Index, Indices, Indices, Costs>>();
  if (rows.size() != values.size() || columns.size() != values.size()) {
    throw InputError("a sparse matrix must have a row and a column for each value");
  }
  std::vector<MatrixEntry> entries(values.size());
  for (std::size_t k = 0; k < entries.size(); ++k) {
    entries[k] = {rows.data()[k], columns.data()[k], values.data()[k]};
  }
  return SquareMatrix::sparse(size, entries);
}

py::tuple to_triplets(const SquareMatrix& matrix) {
  std::vector<Index> rows;
  std::vector<Index> columns;
  std::vector<double> values;
  for (Index row = 0; row < matrix.size(); ++row) {
    rows.insert(rows.end(), matrix.columns(row).size(), row);
    columns.insert(columns.end(), matrix.columns(row).begin(), matrix.columns(row).end());
    values.insert(values.end(), matrix.values(row).begin(), matrix.values(row).end());
  }
  return py::make_tuple(matrix.size(), to_array(rows), to_array(columns), to_array(values));
}

MatrixProblem make_matrix_problem(const py::object& a, const py::object& b, const Costs& linear,
                                  const Costs& unassigned, const Costs& unused) {
  MatrixProblemData data{to_matrix(a), to_matrix(b), to_vector(linear), to_vector(unassigned),
                         to_vector(unused)};
  const py::gil_scoped_release release;
  return MatrixProblem(std::move(data), raise_signals);
}

py::dict matrix_arguments(const MatrixProblem& problem) {
  const MatrixProblemData& data = problem.data();
  return py::dict(py::arg("a") = to_triplets(data.a), py::arg("b") = to_triplets(data.b),
                  py::arg("linear") = to_array(data.linear),
                  py::arg("unassigned") = to_array(data.unassigned),
                  py::arg("unused") = to_array(data.unused));
}

}  // namespace

void bind_matrix(py::module_& module) {
  module.attr("MAX_MATRIX_ENTRY") = kMaxMatrixEntry;
  py::class_<MatrixProblem>(module, "MatrixProblem")
      .def(py::init(&make_matrix_problem), py::arg("a"), py::arg("b"), py::arg("linear"),
           py::arg("unassigned"), py::arg("unused"))
      .def_property_readonly("n_nodes", &MatrixProblem::n_nodes)
      .def_property_readonly("n_labels", &MatrixProblem::n_labels)
      .def("evaluate", [](const MatrixProblem& self,
                          const Indices& matching) { return self.evaluate(to_vector(matching)); })
      .def(
          "expand", [](const MatrixProblem& self) { return self.expand(raise_signals); },
          py::call_guard<py::gil_scoped_release>())
      .def("arguments", &matrix_arguments);
  module.def("solve", [](const MatrixProblem& problem, const py::dict& options) {
    return run_solver(options, [&](const Options& converted) { return solve(problem, converted); });
  });
}

}  // namespace dualmatch::bindings
